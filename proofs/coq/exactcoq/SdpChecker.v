(* The checker for semidefinite programs in either form, and its soundness theorems. *)

From Coq Require Import Bool List Lra QArith Reals.
From exactcoq Require Import Problems Claims Psd Semidefinite Sums Numbers Terms Cone Faces Sides.
Import ListNotations.
Local Open Scope R_scope.

(* A point or a ray of the other side, which need only be PSD on the face that the chain leads to. *)
Record dual_side (L : Type) := Dual { chain_of : list (terms L * list exposed); last_side : side L }.
Arguments Dual {L}. Arguments chain_of {L}. Arguments last_side {L}.

Section Form.
  Context {p : sdp} {K L : Type} {P : problem}.
  Context {value_of : side K -> option number} {identity_of : terms L -> number -> identity}.
  Hypothesis sound : is_sound p P value_of identity_of.

  (* The f that makes the stated objective v. *)
  Definition unstated (v : Q) : number := sign (aim p) * (of_rational v - of_rational (offset p)).

  Definition check_point (v : Q) (s : side K) : bool :=
    match value_of s with Some c => less zero (divisor s) && (c =? divisor s * unstated v)%number | None => false end.

  Definition check_ray (s d : side K) : bool :=
    match value_of s, value_of d with
    | Some _, Some slope => less zero (divisor s) && equal (divisor d) zero && less slope zero
    | _, _ => false
    end.

  (* Numbers t and c such that t f >= c at every feasible point. *)
  Definition dual_bound (d : dual_side L) : option (number * number) :=
    let last := identity_of (entries (last_side d)) (divisor (last_side d)) in
    let chain := map (fun '(y, found) => (identity_of y zero, found)) (chain_of d) in
    if follows [] chain (left_side last) (positivity (last_side d)) then Some (multiple last, level last) else None.

  Definition check_bound (v : Q) (d : dual_side L) : bool :=
    match dual_bound d with Some (t, c) => less zero t && (t * unstated v <=? c)%number | None => false end.

  Definition check_contradiction (d : dual_side L) : bool :=
    match dual_bound d with Some (t, c) => equal t zero && less zero c | None => false end.

  Lemma dual_bound_sound d t c x :
    dual_bound d = Some (t, c) -> feasible P x -> exists f, objective P x = stated p f /\ real c <= real t * f.
  Proof.
    unfold dual_bound. destruct (follows _ _ _ _) eqn:passed; [intros [= <- <-] inside|easy].
    destruct (by_identity _ _ _ _ sound x inside) as [X [f [is_psd [same identities]]]]. exists f. split; [assumption|].
    apply (follows_sound X f is_psd) in passed; [rewrite identities in passed; lra| |constructor].
    apply Forall_map, Forall_forall. intros [y found] _. apply identities.
  Qed.

  Theorem sdp_attained_sound v s : check_point v s = true -> attained P v.
  Proof.
    unfold check_point, unstated. destruct (value_of s) as [c|] eqn:found; [intros [positive_t same]%andb_prop|easy].
    read_tests.
    destruct (by_point _ _ _ _ sound s c found positive_t) as [x [inside reached]]. exists x. split; [assumption|].
    rewrite reached, same. unfold stated, sign. destruct (aim p); autorewrite with real; field; lra.
  Qed.

  Theorem sdp_unbeaten_sound v d : check_bound v d = true -> unbeaten P v.
  Proof.
    unfold check_bound, unstated. destruct (dual_bound d) as [[t c]|] eqn:found; [intros passed x inside|easy].
    destruct (dual_bound_sound _ _ _ x found inside) as [f [-> above]]. rewrite (same_goal _ _ _ _ sound).
    unfold stated, better, sign in *. destruct (aim p); read_tests; nra.
  Qed.

  Theorem sdp_infeasible_sound d : check_contradiction d = true -> infeasible P.
  Proof.
    unfold check_contradiction. destruct (dual_bound d) as [[t c]|] eqn:found; [intros passed x inside|easy].
    destruct (dual_bound_sound _ _ _ x found inside) as [f [_ above]]. read_tests. nra.
  Qed.

  Theorem sdp_unbounded_sound s d : check_ray s d = true -> unbounded P.
  Proof.
    unfold check_ray. destruct (value_of s) as [c|] eqn:start, (value_of d) as [slope|] eqn:ray; try easy.
    rewrite !andb_true_iff. intros [[positive_t is_ray] falling] v. read_tests.
    destruct (falls_below (/ real (divisor s) * real c) _ (real (sign (aim p)) * (v - Q2R (offset p))) falling)
      as [n [forwards far]].
    destruct (by_ray _ _ _ _ sound d slope _ _ ray is_ray forwards (by_point _ _ _ _ sound s c start positive_t))
      as [x [inside reached]].
    exists x. split; [assumption|]. rewrite reached, (same_goal _ _ _ _ sound).
    unfold stated, better, sign in *. destruct (aim p); autorewrite with real in far; lra.
  Qed.
End Form.
