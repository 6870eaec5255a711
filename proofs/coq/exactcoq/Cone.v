(* Evidence that a matrix Z has Z . X >= 0 for every PSD matrix X. See proofs/psd.md. *)

From Coq Require Import Bool FMapPositive List Lra QArith Reals.
From exactcoq Require Import Problems Claims Psd Sums Numbers Terms.
Import ListNotations.
Local Open Scope R_scope.

(* A weight d and a vector l, for d l l^T. *)
Definition square : Type := number * terms positive.

Inductive evidence :=
  (* Z is diagonally dominant once its rows and columns are scaled. *)
  | Dominant (scale : terms positive)
  (* The evidence that follows is for Z less these squares. *)
  | Less (squares : list square) (rest : evidence)
  (* Z = P^T Z' P, and the evidence that follows is for Z', which is Z without the indices where P has no row.
     A row of P that is not listed is that of the identity. *)
  | Congruent (P : list (positive * terms positive)) (rest : evidence).

Definition outer (u w : terms positive) : terms place :=
  flat_map (fun '(a, i) => map (fun '(b, j) => (mul a b, (i, j))) w) u.

(* Z is added last, so that the squares are summed over their own denominators. *)
Definition less_squares (Z : terms place) (squares : list square) : terms place :=
  let removed := matrix_sum (fun '(d, l) => outer (scaled (- d) l) l) squares in
  add_matrices [removed; Z].

Definition scale_at (scale : tree) (i : positive) : number := let s := get scale i in if less zero s then s else one.

(* An entry r at (i, j) is worth at least these multiples of X(i, i) and X(j, j). *)
Definition on_diagonal (scale : tree) (term : number * place) : terms positive :=
  let '(r, (i, j)) := term in
  if (i =? j)%positive then [(r, i)] else
  let loss := ((if r <? zero then r else - r) / two)%number in
  let ratio := (scale_at scale j / scale_at scale i)%number in
  [(loss * ratio, i); (loss / ratio, j)]%number.

Definition row_of (P : PositiveMap.t (terms positive)) (i : positive) : terms positive :=
  match PositiveMap.find i P with Some row => row | None => [(one, i)] end.

(* Z^T P, so that doing it twice gives P^T Z P. *)
Definition turned (P : positive -> terms positive) (Z : terms place) : terms place :=
  matrix_sum (fun '(c, (i, j)) => outer [(c, j)] (P i)) Z.

Fixpoint is_nonnegative (Z : terms place) (e : evidence) : bool :=
  match e with
  | Dominant scale =>
      forallb (fun term => zero <=? fst term)%number (vector_sum (on_diagonal (tree_of scale)) (add_matrices [Z]))
  | Less squares rest =>
      forallb (fun s => zero <=? fst s)%number squares && is_nonnegative (less_squares Z squares) rest
  | Congruent listed rest =>
      let P := row_of (table_of listed) in
      let kept := filter (fun '(_, (i, j)) => negb (is_empty (P i) || is_empty (P j))) Z in
      is_empty (add_matrices [turned P (turned P kept); scaled (- one) Z]) && is_nonnegative kept rest
  end.

Definition reals (l : terms positive) : list (R * positive) := map (fun term => (real (fst term), snd term)) l.
Definition stretched (s : R) (u : list (R * positive)) := map (fun term => (s * fst term, snd term)) u.

Lemma weighted_reals l x : weighted id (reals l) x = eval l x.
Proof. apply sum_map. Qed.

Lemma weighted_stretched s u x : weighted id (stretched s u) x = s * weighted id u x.
Proof. unfold weighted, stretched, id. rewrite sum_map, <- sum_times. apply sum_ext. intros. simpl. ring. Qed.

Lemma bilinear_reals X u w : bilinear X (reals u) (reals w) = eval u (fun i => eval w (fun j => X (i, j))).
Proof. unfold bilinear. rewrite weighted_reals. apply weighted_ext. intros. apply weighted_reals. Qed.

Lemma bilinear_comm X u w : symmetric X -> bilinear X u w = bilinear X w u.
Proof. intros same. unfold bilinear. rewrite weighted_swap. do 2 (apply weighted_ext; intro). apply same. Qed.

Lemma eval_outer u w X : eval (outer u w) X = eval u (fun i => eval w (fun j => X (i, j))).
Proof.
  unfold outer. rewrite weighted_flat_map. apply sum_ext. intros [a i] _.
  unfold weighted. rewrite sum_map, <- sum_times. apply sum_ext. intros [b j] _. simpl. rewrite real_mul. ring.
Qed.

Definition worth (X : place -> R) (s : square) : R := real (fst s) * bilinear X (reals (snd s)) (reals (snd s)).

Lemma eval_less_squares Z squares X : eval (less_squares Z squares) X = eval Z X - sum (worth X) squares.
Proof.
  unfold less_squares. rewrite eval_matrix_sum. simpl. rewrite eval_matrix_sum.
  rewrite (sum_ext _ (fun s => -1 * worth X s)), sum_times; [ring|].
  intros [d l] _. unfold worth. rewrite eval_outer, bilinear_reals. autorewrite with real. simpl. ring.
Qed.

Lemma psd_diagonal X i : psd X -> 0 <= X (i, i).
Proof. intros [_ above]. specialize (above [(1, i)]). unfold bilinear, weighted, id in above. simpl in above. lra. Qed.

Lemma psd_pair X i j t :
  psd X -> 0 < t -> - (t * X (i, i) + / t * X (j, j)) <= 2 * X (i, j) <= t * X (i, i) + / t * X (j, j).
Proof.
  intros [same above] positive_t.
  pose proof (above [(t, i); (1, j)]) as plus. pose proof (above [(t, i); (-1, j)]) as minus.
  unfold bilinear, weighted, id in plus, minus. simpl in plus, minus. rewrite (same j i) in plus, minus.
  assert (t * (/ t * X (j, j)) = X (j, j)) by (field; lra).
  split; apply (Rmult_le_reg_l t); lra.
Qed.

Lemma scale_positive scale i : 0 < real (scale_at scale i).
Proof. unfold scale_at. destruct (less zero _) eqn:test; read_tests; autorewrite with real; lra. Qed.

Lemma on_diagonal_le scale X r a : psd X -> eval (on_diagonal scale (r, a)) (fun i => X (i, i)) <= real r * X a.
Proof.
  intros is_psd. destruct a as [i j]. unfold on_diagonal.
  destruct (Pos.eqb_spec i j) as [->|_]; [autorewrite with real; lra|].
  set (ratio := (scale_at scale j / scale_at scale i)%number).
  assert (positive_ratio : 0 < real ratio).
  { unfold ratio. autorewrite with real. apply Rdiv_lt_0_compat; apply scale_positive. }
  clearbody ratio. destruct (psd_pair X i j _ is_psd positive_ratio).
  destruct (less r zero) eqn:test; read_tests; autorewrite with real; nra.
Qed.

Lemma eval_turned P Z X : eval (turned P Z) X = eval Z (fun a => eval (P (fst a)) (fun k => X (snd a, k))).
Proof.
  unfold turned. rewrite eval_matrix_sum. apply sum_ext. intros [c [i j]] _.
  rewrite eval_outer. autorewrite with real. simpl. ring.
Qed.

Lemma psd_congruent (P : positive -> terms positive) X :
  psd X -> psd (fun a => eval (P (fst a)) (fun k => eval (P (snd a)) (fun l => X (k, l)))).
Proof.
  intros [same above]. split.
  - intros i j. simpl. rewrite <- !bilinear_reals. now apply bilinear_comm.
  - intros u. set (image := flat_map (fun term => stretched (fst term) (reals (P (snd term)))) u).
    assert (through : forall x, weighted id image x = weighted id u (fun i => eval (P i) x)).
    { intros x. unfold image. rewrite weighted_flat_map. apply sum_ext. intros.
      now rewrite weighted_stretched, weighted_reals. }
    apply (Rle_trans _ _ _ (above image)), Req_le. unfold bilinear. rewrite through. apply weighted_ext. intros i.
    simpl. rewrite (weighted_swap id real u). apply weighted_ext. intros k. apply through.
Qed.

Theorem is_nonnegative_sound e : forall Z X, is_nonnegative Z e = true -> psd X -> 0 <= eval Z X.
Proof.
  induction e as [scale|squares rest IH|listed rest IH]; cbn [is_nonnegative]; intros Z X passed is_psd.
  - replace (eval Z X) with (eval (add_matrices [Z]) X) by (rewrite eval_matrix_sum; simpl; ring).
    apply Rle_trans with (eval (vector_sum (on_diagonal (tree_of scale)) (add_matrices [Z])) (fun i => X (i, i))).
    + apply sum_nonnegative. intros term found. rewrite forallb_forall in passed. apply passed in found. read_tests.
      apply Rmult_le_pos; [assumption|now apply psd_diagonal].
    + rewrite eval_vector_sum. apply sum_le. intros [r a] _. now apply on_diagonal_le.
  - apply andb_prop in passed as [weights remainder]. apply (IH _ X) in remainder; [|assumption].
    rewrite eval_less_squares in remainder. enough (0 <= sum (worth X) squares) by lra.
    apply sum_nonnegative. intros s found. rewrite forallb_forall in weights. apply weights in found. read_tests.
    apply Rmult_le_pos; [assumption|apply is_psd].
  - apply andb_prop in passed as [same remainder]. apply (is_empty_true _ X) in same.
    apply (IH _ _) with (2 := psd_congruent (row_of (table_of listed)) X is_psd) in remainder.
    rewrite eval_matrix_sum in same. cbn [sum] in same. rewrite !eval_turned in same.
    autorewrite with real in same. cbn [fst snd] in same. lra.
Qed.

Lemma psd_outer (z : positive -> R) : psd (fun '(i, j) => z i * z j).
Proof.
  split; [intros i j; ring|]. intros u. unfold bilinear.
  rewrite (weighted_multiple _ _ (weighted id u z) z); [apply Rle_0_sqr|].
  intros i. rewrite weighted_times. apply Rmult_comm.
Qed.
