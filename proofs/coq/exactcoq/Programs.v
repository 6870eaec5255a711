(* Linear, quadratic and mixed-integer programs. *)

From Coq Require Import List QArith Reals.
From exactcoq Require Import Problems Claims.
Local Open Scope R_scope.

Definition within (r : range) (t : R) : Prop :=
  match r with
  | Free => True
  | AtLeast lower => Q2R lower <= t
  | AtMost upper => t <= Q2R upper
  | Between lower upper => Q2R lower <= t <= Q2R upper
  | Exactly v => t = Q2R v
  end.

Definition satisfies (p : program) (x : variable -> R) : Prop :=
  (forall f r, In (f, r) (rows p) -> within r (value f x)) /\
  (forall j r, In (j, r) (columns p) -> within r (x j)) /\
  (forall j, In j (integers p) -> exists n : Z, x j = IZR n).

Definition total_cost (p : program) (x : variable -> R) : R :=
  Q2R (constant p) + value (cost p) x + dot (hessian p) (fun '(i, j) => x i * x j) / 2.

Definition optimise (p : program) : problem :=
  {| feasible := satisfies p; objective := total_cost p; goal := direction p |}.

(* The mean of the objective at two points is better than its value halfway between them. *)
Definition nonconvex (p : program) : Prop :=
  exists x y, better (direction p) ((total_cost p x + total_cost p y) / 2) (total_cost p (fun j => (x j + y j) / 2)).
