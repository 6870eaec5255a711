(* Finite sums of reals. *)

From Coq Require Import List Lra QArith Reals.
From exactcoq Require Import Problems Claims.
Import ListNotations.
Local Open Scope R_scope.

Section Sum.
  Context {A : Type}.
  Implicit Types (f g : A -> R) (items : list A).

  Lemma sum_ext f g items : (forall a, In a items -> f a = g a) -> sum f items = sum g items.
  Proof. induction items; simpl; intros same; [|rewrite same, IHitems]; auto. Qed.

  Lemma sum_le f g items : (forall a, In a items -> f a <= g a) -> sum f items <= sum g items.
  Proof. induction items; simpl; intros below; [lra|apply Rplus_le_compat; auto]. Qed.

  Lemma sum_zero items : sum (fun _ => 0) items = 0.
  Proof. induction items; simpl; lra. Qed.

  Lemma sum_nonnegative f items : (forall a, In a items -> 0 <= f a) -> 0 <= sum f items.
  Proof. intros above. rewrite <- (sum_zero items). now apply sum_le. Qed.

  Lemma term_le_sum f items a : (forall a, In a items -> 0 <= f a) -> In a items -> f a <= sum f items.
  Proof.
    induction items as [|b rest IH]; simpl; intros above found; [easy|].
    assert (0 <= f b) by auto. assert (0 <= sum f rest) by (apply sum_nonnegative; auto).
    destruct found as [<-|found]; [lra|]. assert (f a <= sum f rest) by auto. lra.
  Qed.

  Lemma sum_plus f g items : sum (fun a => f a + g a) items = sum f items + sum g items.
  Proof. induction items; simpl; lra. Qed.

  Lemma sum_times c f items : sum (fun a => c * f a) items = c * sum f items.
  Proof. induction items; simpl; [|rewrite IHitems]; ring. Qed.

  Lemma sum_app f items others : sum f (items ++ others) = sum f items + sum f others.
  Proof. induction items; simpl; lra. Qed.

  Lemma sum_map {B} f (h : B -> A) sources : sum f (map h sources) = sum (fun b => f (h b)) sources.
  Proof. induction sources; simpl; lra. Qed.

  Lemma sum_flat_map {B} f (h : B -> list A) sources : sum f (flat_map h sources) = sum (fun b => sum f (h b)) sources.
  Proof. induction sources; simpl; rewrite ?sum_app; lra. Qed.
End Sum.

Lemma sum_swap {A B} (f : A -> B -> R) first second :
  sum (fun a => sum (f a) second) first = sum (fun b => sum (fun a => f a b) first) second.
Proof. induction first; simpl; [now rewrite sum_zero|now rewrite sum_plus, IHfirst]. Qed.

Section Weighted.
  Context {C K : Type} (as_real : C -> R).
  Implicit Types (f g : list (C * K)) (x y : K -> R).

  Lemma weighted_nil x : weighted as_real [] x = 0.
  Proof. reflexivity. Qed.

  Lemma weighted_cons c k f x : weighted as_real ((c, k) :: f) x = as_real c * x k + weighted as_real f x.
  Proof. reflexivity. Qed.

  Lemma weighted_app f g x : weighted as_real (f ++ g) x = weighted as_real f x + weighted as_real g x.
  Proof. apply sum_app. Qed.

  Lemma weighted_flat_map {A} (h : A -> list (C * K)) items x :
    weighted as_real (flat_map h items) x = sum (fun a => weighted as_real (h a) x) items.
  Proof. apply sum_flat_map. Qed.

  Lemma weighted_ext f x y : (forall k, x k = y k) -> weighted as_real f x = weighted as_real f y.
  Proof. intros same. apply sum_ext. intros. now rewrite same. Qed.

  Lemma weighted_plus f x y : weighted as_real f (fun k => x k + y k) = weighted as_real f x + weighted as_real f y.
  Proof. unfold weighted. rewrite <- sum_plus. apply sum_ext. intros. ring. Qed.

  Lemma weighted_times f c x : weighted as_real f (fun k => c * x k) = c * weighted as_real f x.
  Proof. unfold weighted. rewrite <- sum_times. apply sum_ext. intros. ring. Qed.

  Lemma weighted_linear f a b x y z :
    (forall k, z k = a * x k + b * y k) -> weighted as_real f z = a * weighted as_real f x + b * weighted as_real f y.
  Proof. intros same. rewrite <- !weighted_times, <- weighted_plus. now apply weighted_ext. Qed.

  Lemma weighted_multiple f a x z : (forall k, z k = a * x k) -> weighted as_real f z = a * weighted as_real f x.
  Proof. intros same. rewrite <- weighted_times. now apply weighted_ext. Qed.

  Lemma weighted_sum {A} f (x : A -> K -> R) items :
    weighted as_real f (fun k => sum (fun a => x a k) items) = sum (fun a => weighted as_real f (x a)) items.
  Proof. unfold weighted. rewrite sum_swap. apply sum_ext. intros. now rewrite sum_times. Qed.
End Weighted.

Lemma weighted_swap {C D K L} (c_real : C -> R) (d_real : D -> R) f g (x : K -> L -> R) :
  weighted c_real f (fun k => weighted d_real g (x k)) =
  weighted d_real g (fun l => weighted c_real f (fun k => x k l)).
Proof. unfold weighted at 2 3. rewrite weighted_sum. apply sum_ext. intros. apply weighted_times. Qed.

Lemma mirrored_transpose {C} (as_real : C -> R) m X :
  weighted as_real (mirrored m) X = weighted as_real (mirrored m) (fun a => X (snd a, fst a)).
Proof.
  unfold mirrored. rewrite !weighted_flat_map. apply sum_ext. intros [c [i j]] _.
  destruct (Pos.eqb_spec i j) as [->|_]; unfold weighted; simpl; ring.
Qed.

Lemma falls_below start slope level : slope < 0 -> exists n, 0 <= IZR n /\ start + IZR n * slope < level.
Proof.
  intros falling. set (enough := (level - start) / slope). destruct (archimed (Rmax 0 enough)) as [beyond _].
  pose proof (Rmax_l 0 enough). pose proof (Rmax_r 0 enough).
  assert (enough * slope = level - start) by (unfold enough; field; lra).
  exists (up (Rmax 0 enough)). split; nra.
Qed.
