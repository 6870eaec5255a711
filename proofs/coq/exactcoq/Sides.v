(* The two sides of a semidefinite program, each as a feasible point or ray and as an identity about the other. *)

From Coq Require Import Bool List Lra QArith Reals.
From exactcoq Require Import Problems Claims Psd Semidefinite Sums Numbers Terms Cone Faces.
Import ListNotations.
Local Open Scope R_scope.

(* With a positive divisor, a point: the entries over it. With 0, a ray. A matrix lists one triangle. *)
Record side (K : Type) := Side { entries : terms K; divisor : number; positivity : evidence }.
Arguments Side {K}. Arguments entries {K}. Arguments divisor {K}. Arguments positivity {K}.

Definition full (m : matrix) : terms place := of_rationals (mirrored m).

Section Program.
  Variable p : sdp.

  (* M_0 . X, if each M_k . X = t b_k. *)
  Definition cost_if_solved (t : number) (X : terms place) : option number :=
    let table := insert_all key_of Leaf X in
    let product m := apply_to (full m) (fun a => get table (key_of a)) in
    if forallb (fun q => product (M_of q) =? t * of_rational (b_of q))%number (parts p)
    then Some (product (M_0 p)) else None.

  (* t M_0 and the sum of the v_k M_k. *)
  Definition pencil (t : number) (v : positive -> number) : terms place :=
    matrix_sum (fun '(c, m) => scaled c (full m)) ((t, M_0 p) :: map (fun q => (v (k_of q), M_of q)) (parts p)).

  Definition b_times (v : positive -> number) : number :=
    total (fun q => v (k_of q) * of_rational (b_of q))%number (parts p).

  Definition matrix_value (s : side place) : option number :=
    let X := mirrored (entries s) in
    if is_nonnegative X (positivity s) then cost_if_solved (divisor s) X else None.

  Definition vector_value (s : side positive) : option number :=
    let v := get (tree_of (entries s)) in
    if is_nonnegative (pencil (- divisor s) v) (positivity s) then Some (b_times v) else None.

  Definition vector_identity (y : terms positive) (t : number) : identity :=
    let v := get (tree_of y) in Identity (pencil t v) t (- b_times v).

  (* A matrix that misses an equation gives only 0 = 0. *)
  Definition matrix_identity (triangle : terms place) (t : number) : identity :=
    let X := mirrored triangle in
    match cost_if_solved t X with Some c => Identity X t c | None => Identity [] zero zero end.

  Definition reaches (P : problem) (f : R) : Prop := exists x, feasible P x /\ objective P x = stated p f.

  (* What the checker needs to know of a form. *)
  Record is_sound {K L} (P : problem) (value_of : side K -> option number)
      (identity_of : terms L -> number -> identity) : Prop := {
    same_goal : goal P = aim p;
    by_point : forall s c, value_of s = Some c -> 0 < real (divisor s) -> reaches P (/ real (divisor s) * real c);
    by_ray : forall s c f n, value_of s = Some c -> real (divisor s) = 0 -> 0 <= n ->
      reaches P f -> reaches P (f + n * real c);
    by_identity : forall x, feasible P x ->
      exists X f, psd X /\ objective P x = stated p f /\ forall y t, is_true_of X f (identity_of y t)
  }.

  Definition coefficient (Z : terms place) (a : place) : R := eval Z (unit_at a).

  Lemma unit_at_product i j k l :
    unit_at (i, j) (k, l) = (if (i =? k)%positive then 1 else 0) * (if (j =? l)%positive then 1 else 0).
  Proof. unfold unit_at. simpl. destruct (i =? k)%positive, (j =? l)%positive; simpl; ring. Qed.

  Lemma unit_at_key a b : (if (key_of a =? key_of b)%positive then 1 else 0) = unit_at a b.
  Proof.
    destruct (Pos.eqb_spec (key_of a) (key_of b)) as [same%(f_equal unpack)|different]; unfold unit_at.
    - rewrite !unpack_key_of in same. now rewrite same, !Pos.eqb_refl.
    - destruct a as [i j], b as [k l]. simpl. destruct (Pos.eqb_spec i k), (Pos.eqb_spec j l); simpl; congruence.
  Qed.

  Lemma eval_entry Z m : eval Z (entry m) = dot m (coefficient Z).
  Proof.
    unfold entry, dot. rewrite weighted_swap. do 2 (apply weighted_ext; intro).
    now rewrite <- !unit_at_key, Pos.eqb_sym.
  Qed.

  Lemma mirrored_symmetric {C} (as_real : C -> R) m : symmetric (fun a => weighted as_real (mirrored m) (unit_at a)).
  Proof.
    intros i j. rewrite mirrored_transpose. apply weighted_ext. intros [k l]. simpl. rewrite !unit_at_product. ring.
  Qed.

  Lemma psd_coefficient Z e : symmetric (coefficient Z) -> is_nonnegative Z e = true -> psd (coefficient Z).
  Proof.
    intros same passed. split; [assumption|]. intros u.
    set (z k := weighted id u (fun i => if (i =? k)%positive then 1 else 0)).
    apply (Rle_trans _ _ _ (is_nonnegative_sound _ _ _ passed (psd_outer z))), Req_le. unfold bilinear, coefficient.
    rewrite (weighted_ext id u _ _ (fun i => weighted_swap id real u Z _)), weighted_swap.
    apply weighted_ext. intros [k l]. rewrite Rmult_comm. symmetry. apply weighted_multiple. intros i.
    rewrite Rmult_comm. apply weighted_multiple. intros j. apply unit_at_product.
  Qed.

  Lemma psd_combination a b X Y Z : psd X -> psd Y -> 0 <= a -> 0 <= b -> (forall k, Z k = a * X k + b * Y k) -> psd Z.
  Proof.
    intros [same_X above_X] [same_Y above_Y] nonnegative_a nonnegative_b same. split.
    - intros i j. now rewrite !same, same_X, same_Y.
    - intros u. specialize (above_X u). specialize (above_Y u).
      replace (bilinear Z u u) with (a * bilinear X u u + b * bilinear Y u u); [nra|].
      symmetry. do 2 (apply weighted_linear; intro). apply same.
  Qed.

  Lemma psd_multiple a X Z : psd X -> 0 <= a -> (forall k, Z k = a * X k) -> psd Z.
  Proof.
    intros is_psd nonnegative same. apply (psd_combination a 0 X X); try assumption; [lra|]. intros. rewrite same. ring.
  Qed.

  Lemma cost_if_solved_true t Z c : cost_if_solved t Z = Some c ->
    dot (M_0 p) (coefficient Z) = real c
    /\ forall q, In q (parts p) -> dot (M_of q) (coefficient Z) = real t * Q2R (b_of q).
  Proof.
    assert (product : forall m,
      value (mirrored m) (fun a => real (get (insert_all key_of Leaf Z) (key_of a))) = dot m (coefficient Z)).
    { intros m. apply weighted_ext. intros a. rewrite get_insert_all. simpl. rewrite real_zero, Rplus_0_l.
      apply weighted_ext, unit_at_key. }
    unfold cost_if_solved, full. destruct (forallb _ _) eqn:solved; [intros [= <-]|easy].
    rewrite forallb_forall in solved. split.
    - autorewrite with real. now rewrite product.
    - intros q listed%solved. read_tests. now rewrite <- product.
  Qed.

  Lemma eval_pencil t v X :
    eval (pencil t v) X = real t * dot (M_0 p) X + sum (fun q => real (v (k_of q)) * dot (M_of q) X) (parts p).
  Proof.
    unfold pencil, full, dot. rewrite eval_matrix_sum. cbn [sum]. rewrite sum_map. autorewrite with real. f_equal.
    apply sum_ext. intros. now autorewrite with real.
  Qed.

  Definition against (g : part -> R) (v : positive -> R) : R := sum (fun q => v (k_of q) * g q) (parts p).

  Lemma against_times g a v : against g (fun k => a * v k) = a * against g v.
  Proof. unfold against. rewrite <- sum_times. apply sum_ext. intros. ring. Qed.

  Lemma against_plus g v w : against g (fun k => v k + w k) = against g v + against g w.
  Proof. unfold against. rewrite <- sum_plus. apply sum_ext. intros. ring. Qed.

  Lemma real_b_times v : real (b_times v) = against (fun q => Q2R (b_of q)) (fun k => real (v k)).
  Proof. unfold b_times. rewrite real_total. apply sum_ext. intros. now autorewrite with real. Qed.

  Lemma stated_shift f g d : stated p f = stated p g -> stated p (f + d) = stated p (g + d).
  Proof. unfold stated. destruct (aim p); lra. Qed.

  Lemma matrix_value_true s c : matrix_value s = Some c ->
    exists X, psd X /\ dot (M_0 p) X = real c
    /\ forall q, In q (parts p) -> dot (M_of q) X = real (divisor s) * Q2R (b_of q).
  Proof.
    unfold matrix_value. destruct (is_nonnegative _ _) eqn:passed; [intros solved%cost_if_solved_true|easy].
    eexists. split; [|exact solved]. apply psd_coefficient with (2 := passed), mirrored_symmetric.
  Qed.

  Lemma vector_value_true s c : vector_value s = Some c ->
    exists v, psd (fun a => against (fun q => entry (M_of q) a) v - real (divisor s) * entry (M_0 p) a)
              /\ against (fun q => Q2R (b_of q)) v = real c.
  Proof.
    unfold vector_value. destruct (is_nonnegative _ _) eqn:passed; [intros [= <-]|easy].
    eexists. split; [|now rewrite real_b_times]. apply psd_coefficient in passed.
    - apply (psd_multiple 1 _ _ passed); [lra|]. intros a. unfold coefficient, against, entry.
      rewrite eval_pencil, real_opp. ring.
    - intros i j. unfold coefficient. rewrite !eval_pencil. unfold dot. rewrite (mirrored_symmetric Q2R _ i j). f_equal.
      apply sum_ext. intros q _. now rewrite (mirrored_symmetric Q2R _ i j).
  Qed.

  Theorem standard_is_sound : is_sound (standard p) matrix_value vector_identity.
  Proof.
    split; [reflexivity|..].
    - intros s c [X [is_psd [cost solved]]]%matrix_value_true positive_t. exists (fun a => / real (divisor s) * X a).
      simpl. unfold dot in *. rewrite weighted_times, cost. split; [split|reflexivity].
      + eapply psd_multiple; [exact is_psd|now apply Rlt_le, Rinv_0_lt_compat, positive_t|reflexivity].
      + intros q listed. rewrite weighted_times, solved by assumption. field. lra.
    - intros s c f n [D [psd_D [cost flat]]]%matrix_value_true is_ray forwards [X [[psd_X solved] start]].
      exists (fun a => X a + n * D a). simpl in *. unfold dot in *. rewrite weighted_plus, weighted_times, cost.
      split; [split|now apply stated_shift].
      + apply (psd_combination 1 n X D); try assumption; intros; lra.
      + intros q listed. rewrite weighted_plus, weighted_times, solved, flat, is_ray by assumption. ring.
    - intros X [is_psd solved]. exists X, (dot (M_0 p) X). split; [assumption|split; [reflexivity|]].
      intros y t. unfold is_true_of. simpl. rewrite eval_pencil, real_opp, real_b_times. unfold against, Rminus.
      rewrite Ropp_involutive. f_equal. apply sum_ext. intros q listed. now rewrite solved.
  Qed.

  Theorem inequality_is_sound : is_sound (inequality p) vector_value matrix_identity.
  Proof.
    split; [reflexivity|..].
    - intros s c [v [is_psd cost]]%vector_value_true positive_t. exists (fun k => / real (divisor s) * v k). split.
      + apply (psd_multiple (/ real (divisor s)) _ _ is_psd); [now apply Rlt_le, Rinv_0_lt_compat|].
        intros a. rewrite Rmult_minus_distr_l, <- against_times. unfold against. field. lra.
      + now rewrite <- cost, <- against_times.
    - intros s c f n [d [psd_d cost]]%vector_value_true is_ray forwards [v [psd_v start]].
      exists (fun k => v k + n * d k). split.
      + apply (psd_combination 1 n _ _ _ psd_v psd_d); try lra. intros a.
        rewrite is_ray. change (sum _ _) with (against (fun q => entry (M_of q) a) (fun k => v k + n * d k)) at 1.
        rewrite against_plus, against_times. unfold against. ring.
      + rewrite <- (stated_shift _ _ _ start), <- cost. change (sum _ _) with (against (fun q => Q2R (b_of q)) v).
        now rewrite <- against_times, <- against_plus.
    - intros v is_psd. eexists _, _. split; [exact is_psd|split; [reflexivity|]].
      intros y t. unfold is_true_of, matrix_identity. destruct (cost_if_solved _ _) as [c|] eqn:found; simpl.
      + apply cost_if_solved_true in found as [cost solved].
        rewrite (weighted_linear _ _ 1 (-1) (fun a => against (fun q => entry (M_of q) a) v) (entry (M_0 p)))
          by (intros; unfold against; ring).
        unfold against. rewrite weighted_sum, eval_entry, cost, <- (sum_times (real t)).
        rewrite (sum_ext _ (fun q => real t * (v (k_of q) * Q2R (b_of q)))); [ring|].
        intros q listed. rewrite weighted_times, eval_entry, solved by assumption. ring.
      + autorewrite with real. ring.
  Qed.
End Program.
