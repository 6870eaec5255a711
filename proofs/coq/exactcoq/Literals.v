(* How an exported proof writes its numbers: with machine integers, which Coq reads far faster than its own.
   Nothing is proved of these, since the checker is sound whatever it is given. *)

From Coq Require Import List PArith Uint63.
From Bignums Require Import BigQ.
From exactcoq Require Import Problems Claims Numbers.

Fixpoint index_within (bits : nat) (k : int) : positive :=
  match bits with
  | O => xH
  | S fewer => if (k <=? 1)%uint63 then xH else (if is_even k then xO else xI) (index_within fewer (k >> 1)%uint63)
  end.

Definition ix (k : int) : positive := index_within 63 k.
Definition ij (i j : int) : place := (ix i, ix j).

Definition pos (n : int) : number := whole (BigZ.Pos (BigN.N0 n)).
Definition neg (n : int) : number := whole (BigZ.Neg (BigN.N0 n)).

(* Groups of 18 digits. *)
Definition long (groups : list int) : number :=
  let appended n group := (n * BigN.N0 1000000000000000000%uint63 + BigN.N0 group)%bigN in
  whole (BigZ.Pos (fold_left appended groups 0%bigN)).
Definition over (a b : number) : number := a / b.

(* A term of a vector, and of a matrix. *)
Definition tv (c : number) (k : int) : number * positive := (c, ix k).
Definition tm (c : number) (i j : int) : number * place := (c, ij i j).
