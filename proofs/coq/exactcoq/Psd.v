(* Positive semidefinite matrices. A vector is a list of real entries, each with its index. *)

From Coq Require Import List Reals.
From exactcoq Require Import Problems Claims.
Local Open Scope R_scope.

Definition symmetric (X : place -> R) : Prop := forall i j, X (i, j) = X (j, i).
Definition bilinear (X : place -> R) (u w : list (R * positive)) : R :=
  weighted id u (fun i => weighted id w (fun j => X (i, j))).
Definition psd (X : place -> R) : Prop := symmetric X /\ forall u, 0 <= bilinear X u u.
