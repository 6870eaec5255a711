(* What can be claimed of a problem. Its data are rational, and its points are real. *)

From Coq Require Import Bool List QArith Reals.
From exactcoq Require Import Problems.
Import ListNotations.
Local Open Scope R_scope.

Record problem := { point : Type; feasible : point -> Prop; objective : point -> R; goal : sense }.

Definition better (s : sense) (a b : R) : Prop := match s with Minimise => a < b | Maximise => a > b end.

Definition attained (p : problem) (v : Q) : Prop := exists x, feasible p x /\ objective p x = Q2R v.
Definition unbeaten (p : problem) (v : Q) : Prop := forall x, feasible p x -> ~ better (goal p) (objective p x) (Q2R v).
Definition optimal (p : problem) (v : Q) : Prop := attained p v /\ unbeaten p v.
Definition infeasible (p : problem) : Prop := forall x, ~ feasible p x.
Definition unbounded (p : problem) : Prop := forall v : R, exists x, feasible p x /\ better (goal p) (objective p x) v.

Fixpoint sum {A} (f : A -> R) (items : list A) : R :=
  match items with [] => 0 | item :: rest => f item + sum f rest end.

(* The terms [(3, a); (2, b)] have the value 3 x(a) + 2 x(b). *)
Definition weighted {C K} (as_real : C -> R) (terms : list (C * K)) (x : K -> R) : R :=
  sum (fun term => as_real (fst term) * x (snd term)) terms.
Notation value := (weighted Q2R).

(* [dot m X] is the trace of mX, for the symmetric matrix that has the triangle m. *)
Definition mirrored {C} (triangle : list (C * place)) : list (C * place) :=
  flat_map (fun '(c, (i, j)) => if (i =? j)%positive then [(c, (i, j))] else [(c, (i, j)); (c, (j, i))]) triangle.
Definition dot (m : matrix) (X : place -> R) : R := value (mirrored m) X.

Fixpoint numbered {A} (first : positive) (items : list A) : list (positive * A) :=
  match items with [] => [] | item :: rest => (first, item) :: numbered (Pos.succ first) rest end.
