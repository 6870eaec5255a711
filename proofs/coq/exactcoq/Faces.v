(* Weak duality, after a chain that confines the PSD matrix to a face. See proofs/faces.md. *)

From Coq Require Import Bool List Lra QArith Reals.
From exactcoq Require Import Problems Claims Psd Sums Numbers Terms Cone.
Import ListNotations.
Local Open Scope R_scope.

(* A square whose vector X sends to zero, and the index at which that vector is eliminated. *)
Record exposed := Exposed { pivot : positive; exposing : square }.

(* For the PSD matrix X and the objective f of any feasible point: left_side . X = multiple f - level. *)
Record identity := Identity { left_side : terms place; multiple : number; level : number }.

Definition is_true_of (X : place -> R) (f : R) (i : identity) : Prop :=
  eval (left_side i) X = real (multiple i) * f - real (level i).

(* The w for which Z + l w^T + w l^T is zero in the pivot's row. Soundness does not depend on it. *)
Definition clearing (Z : terms place) (l : terms positive) (at_index : positive) : terms positive :=
  let row := flat_map (fun '(c, (i, j)) => if (i =? at_index)%positive then [(c, j)] else []) Z in
  let l_p := get (tree_of l) at_index in
  let w := add_vectors [scaled (get (tree_of row) at_index / l_p / two) l; scaled (- one) row] in
  map (fun '(c, j) => (in_lowest_terms (c / l_p), j)) w.

Definition eliminated (Z : terms place) (null : exposed) : terms place :=
  let l := snd (exposing null) in
  let w := clearing Z l (pivot null) in
  add_matrices [Z; outer l w; outer w l].

Definition restricted (face : list exposed) (Z : terms place) : terms place := fold_left eliminated face Z.

Fixpoint follows (face : list exposed) (chain : list (identity * list exposed)) (Z : terms place)
    (e : evidence) : bool :=
  match chain with
  | [] => is_nonnegative (restricted face Z) e
  | (link, found) :: rest =>
      equal (multiple link) zero && equal (level link) zero
      && forallb (fun s => less zero (fst s)) (map exposing found)
      && is_empty (less_squares (restricted face (left_side link)) (map exposing found))
      && follows (face ++ found) rest Z e
  end.

Section Face.
  Variables (X : place -> R) (f : R).
  Hypothesis is_psd : psd X.

  Definition is_null (null : exposed) : Prop := forall w, bilinear X (reals (snd (exposing null))) w = 0.

  Lemma flat_is_null u w : bilinear X u u = 0 -> bilinear X u w = 0.
  Proof.
    intros flat. destruct is_psd as [same above].
    destruct (Req_dec (bilinear X u w) 0) as [|nonzero]; [assumption|exfalso].
    set (s := - (bilinear X w w + 1) / (2 * bilinear X u w)).
    assert (s * (2 * bilinear X u w) = - (bilinear X w w + 1)) by (unfold s; now field).
    assert (expand : forall y, bilinear X (stretched s u ++ w) y = s * bilinear X u y + bilinear X w y).
    { intros y. unfold bilinear. now rewrite weighted_app, weighted_stretched. }
    specialize (above (stretched s u ++ w)).
    rewrite expand, (bilinear_comm X u), (bilinear_comm X w), !expand, flat, (bilinear_comm X w u)
      in above by assumption. lra.
  Qed.

  Lemma eval_restricted face : Forall is_null face -> forall Z, eval (restricted face Z) X = eval Z X.
  Proof.
    induction 1 as [|null rest sent_to_zero _ IH]; intros Z; [reflexivity|]. simpl. rewrite IH.
    unfold eliminated. generalize (clearing Z (snd (exposing null)) (pivot null)). intros w.
    rewrite eval_matrix_sum. cbn [sum]. rewrite !eval_outer, <- !bilinear_reals.
    rewrite (bilinear_comm X (reals w)), sent_to_zero by apply is_psd. ring.
  Qed.

  Lemma exposed_are_null found : forallb (fun s => less zero (fst s)) (map exposing found) = true ->
    sum (worth X) (map exposing found) = 0 -> Forall is_null found.
  Proof.
    rewrite forallb_forall, Forall_forall. intros weights nothing null listed%(in_map exposing) w. apply flat_is_null.
    assert (worth X (exposing null) <= 0) as at_most_zero.
    { rewrite <- nothing. apply term_le_sum; [|assumption]. intros s member%weights. read_tests.
      apply Rmult_le_pos; [lra|apply is_psd]. }
    apply weights in listed. read_tests. pose proof (proj2 is_psd (reals (snd (exposing null)))).
    unfold worth in at_most_zero. nra.
  Qed.

  Theorem follows_sound Z e chain : Forall (fun link => is_true_of X f (fst link)) chain ->
    forall face, Forall is_null face -> follows face chain Z e = true -> 0 <= eval Z X.
  Proof.
    induction 1 as [|[link found] rest true_link _ IH]; cbn [follows]; intros face inside passed.
    - rewrite <- (eval_restricted face) by assumption. now apply (is_nonnegative_sound e).
    - rewrite !andb_true_iff in passed. destruct passed as [[[[no_multiple no_level] weights] same] later].
      apply (IH (face ++ found)); [|assumption]. apply Forall_app. split; [assumption|].
      apply exposed_are_null; [assumption|]. apply (is_empty_true _ X) in same.
      rewrite eval_less_squares, eval_restricted, true_link in same by assumption.
      read_tests. simpl in same. rewrite no_multiple, no_level in same. lra.
  Qed.
End Face.
