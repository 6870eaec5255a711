(* The checker's numbers: fractions of big integers, each standing for a real. *)

From Coq Require Import Bool Lia Lra QArith Qreals Reals.
From Bignums Require Import BigQ.
From exactcoq Require Import Problems Claims.
Local Open Scope R_scope.

Definition number := bigQ.
Definition real (a : number) : R := Q2R (BigQ.to_Q a).

Definition whole (n : bigZ) : number := BigQ.Qz n.
Definition zero := whole 0%bigZ.
Definition one := whole 1%bigZ.
Definition two := whole 2%bigZ.
Definition of_rational (q : Q) : number := match Qden q with xH => BigQ.of_Z (Qnum q) | _ => BigQ.of_Q q end.

(* Over the least common denominator, since reducing each sum would cost a gcd with its long numerator. *)
Definition add (a b : number) : number :=
  match a, b with
  | BigQ.Qq m d, BigQ.Qq n e =>
      if (d =? e)%bigN then BigQ.Qq (m + n)%bigZ d else
      let shared := BigN.gcd d e in
      let k := (e / shared)%bigN in
      let l := (d / shared)%bigN in
      let common := (d * k)%bigN in
      if (common =? e * l)%bigN && negb (common =? 0)%bigN
      then BigQ.Qq (m * BigZ.Pos k + n * BigZ.Pos l)%bigZ common
      else BigQ.add a b
  | _, _ => BigQ.add a b
  end.
Definition mul : number -> number -> number := BigQ.mul.
Definition opp : number -> number := BigQ.opp.
Definition inv : number -> number := BigQ.inv.
Definition less (a b : number) : bool := match BigQ.compare a b with Lt => true | _ => false end.
Definition equal : number -> number -> bool := BigQ.eq_bool.

Declare Scope number_scope.
Delimit Scope number_scope with number.
Bind Scope number_scope with number.
Notation "a + b" := (add a b) : number_scope.
Notation "a - b" := (add a (opp b)) : number_scope.
Notation "- a" := (opp a) : number_scope.
Notation "a * b" := (mul a b) : number_scope.
Notation "a / b" := (mul a (inv b)) : number_scope.
Notation "a <? b" := (less a b) : number_scope.
Notation "a <=? b" := (negb (less b a)) : number_scope.
Notation "a =? b" := (equal a b) : number_scope.

(* These three only guess: nothing is proved of them. *)
Definition in_lowest_terms : number -> number := BigQ.red.
Definition floor (a : number) : bigZ := match a with BigQ.Qz n => n | BigQ.Qq n d => (n / BigZ.Pos d)%bigZ end.
Definition common_divisor (a b : number) : number :=
  let split c := match c with BigQ.Qz n => (n, 1%bigN) | BigQ.Qq n d => (n, d) end in
  let '(m, d) := split a in
  let '(n, e) := split b in
  in_lowest_terms (BigQ.Qq (BigZ.gcd (m * BigZ.Pos e) (n * BigZ.Pos d)) (d * e)%bigN).

Definition is_multiple (unit a : number) : bool := (a =? unit * whole (floor (a / unit)))%number.

Definition sign (s : sense) : number := match s with Minimise => one | Maximise => opp one end.

Lemma real_whole n : real (whole n) = IZR (BigZ.to_Z n).
Proof. unfold real, Q2R. simpl. field. Qed.

Lemma real_zero : real zero = 0.
Proof. apply real_whole. Qed.

Lemma real_one : real one = 1.
Proof. apply real_whole. Qed.

Lemma real_two : real two = 2.
Proof. apply real_whole. Qed.

Lemma real_of_rational q : real (of_rational q) = Q2R q.
Proof.
  apply Qeq_eqR. destruct q as [n [d|d|]]; try apply BigQ.spec_of_Q.
  unfold of_rational, BigQ.of_Z. simpl. now rewrite BigZ.spec_of_Z.
Qed.

Lemma real_fraction n d : real (BigQ.Qq n d) = IZR (BigZ.to_Z n) / IZR (BigN.to_Z d).
Proof.
  unfold real, BigQ.to_Q. rewrite BigN.spec_eqb. change (BigN.to_Z BigN.zero) with 0%Z. pose proof (BigN.spec_pos d).
  destruct (Z.eqb_spec (BigN.to_Z d) 0) as [->|nonzero]; unfold Q2R, Rdiv; simpl.
  - rewrite Rinv_0. ring.
  - now rewrite Z2Pos.id by lia.
Qed.

Lemma real_add a b : real (a + b) = real a + real b.
Proof.
  assert (plain : real (BigQ.add a b) = real a + real b).
  { unfold real. rewrite <- Q2R_plus. apply Qeq_eqR, BigQ.spec_add. }
  destruct a as [m|m d], b as [n|n e]; try exact plain. unfold add.
  generalize (e / BigN.gcd d e)%bigN (d / BigN.gcd d e)%bigN. intros k l.
  rewrite !BigN.spec_eqb, !BigN.spec_mul. change (BigN.to_Z 0%bigN) with 0%Z.
  destruct (Z.eqb_spec (BigN.to_Z d) (BigN.to_Z e)) as [same|_].
  { rewrite !real_fraction, BigZ.spec_add, plus_IZR, same. lra. }
  destruct (Z.eqb_spec (BigN.to_Z d * BigN.to_Z k) (BigN.to_Z e * BigN.to_Z l)) as [same|_]; [|exact plain].
  destruct (Z.eqb_spec (BigN.to_Z d * BigN.to_Z k) 0) as [_|nonzero]; [exact plain|]. cbn [andb negb].
  rewrite !real_fraction, BigZ.spec_add, !BigZ.spec_mul, BigN.spec_mul, plus_IZR, Rdiv_plus_distr.
  rewrite same at 2. cbn [BigZ.to_Z]. rewrite !mult_IZR. field. repeat split; apply not_0_IZR; nia.
Qed.

Lemma real_mul a b : real (a * b) = real a * real b.
Proof. unfold real. rewrite <- Q2R_mult. apply Qeq_eqR, BigQ.spec_mul. Qed.

Lemma real_opp a : real (- a) = - real a.
Proof. unfold real. rewrite <- Q2R_opp. apply Qeq_eqR, BigQ.spec_opp. Qed.

Lemma real_inv a : real (inv a) = / real a.
Proof.
  unfold real, inv. rewrite (Qeq_eqR _ _ (BigQ.spec_inv a)).
  destruct (Qeq_dec (BigQ.to_Q a) 0) as [null|nonzero]; [|now apply Q2R_inv].
  rewrite (Qeq_eqR _ _ (Qinv_comp _ _ null)), (Qeq_eqR _ _ null).
  change (/ 0)%Q with 0%Q. now rewrite RMicromega.Q2R_0, Rinv_0.
Qed.

Lemma less_true a b : less a b = true <-> real a < real b.
Proof.
  unfold less, real. rewrite BigQ.spec_compare. split.
  - intros found. apply Qlt_Rlt, Qlt_alt. now destruct (_ ?= _)%Q.
  - intros below. apply Rlt_Qlt in below. now rewrite (proj1 (Qlt_alt _ _) below).
Qed.

Lemma less_false a b : less a b = false <-> real b <= real a.
Proof. rewrite <- not_true_iff_false, less_true. lra. Qed.

Lemma equal_true a b : equal a b = true -> real a = real b.
Proof. unfold equal. rewrite BigQ.spec_eq_bool. intros same. now apply Qeq_eqR, Qeq_bool_eq. Qed.

Lemma is_multiple_true unit a : is_multiple unit a = true -> exists n, real a = real unit * IZR n.
Proof. intros same. apply equal_true in same. rewrite real_mul, real_whole in same. eauto. Qed.

Lemma better_by_sign s a b : better s a b <-> real (sign s) * a < real (sign s) * b.
Proof. destruct s; unfold better, sign; rewrite ?real_opp, real_one; lra. Qed.

Global Opaque real whole zero one two of_rational add mul opp inv less equal floor common_divisor is_multiple.
Global Hint Rewrite real_zero real_one real_two real_whole real_of_rational real_add real_mul real_opp real_inv : real.

(* Turn each test that has been passed into a statement about reals. *)
Ltac read_tests :=
  repeat match goal with
  | H : _ && _ = true |- _ => apply andb_prop in H; destruct H
  | H : negb _ = true |- _ => apply negb_true_iff in H
  | H : less _ _ = true |- _ => apply less_true in H; autorewrite with real in H
  | H : less _ _ = false |- _ => apply less_false in H; autorewrite with real in H
  | H : equal _ _ = true |- _ => apply equal_true in H; autorewrite with real in H
  end.
