(* A transportation problem is a linear program with a variable for each route. *)

From Coq Require Import List QArith.
From exactcoq Require Import Problems Claims Programs.
Import ListNotations.
Local Open Scope Q_scope.

Definition total_of (amounts : list (positive * Q)) : Q := fold_right (fun '(_, a) rest => Qred (a + rest)) 0 amounts.

(* A side is served in full unless its total is the larger one. *)
Definition balances (own other : list (positive * Q)) (end_of : route -> positive)
    (shipments : list (variable * route)) :=
  let served := if Qle_bool (total_of own) (total_of other) then Exactly else AtMost in
  let moved_at here := map (fun '(k, _) => (1, k)) (filter (fun '(_, r) => (end_of r =? here)%positive) shipments) in
  map (fun '(here, amount) => (moved_at here, served amount)) own.

Definition shipping (t : table) : program :=
  let shipments := numbered 1 (routes t) in
  {| direction := Minimise;
     constant := 0;
     cost := map (fun '(k, r) => (unit_cost r, k)) shipments;
     hessian := [];
     rows := balances (supply t) (demand t) source shipments ++ balances (demand t) (supply t) destination shipments;
     columns := map (fun '(k, _) => (k, AtLeast 0)) shipments;
     integers := [] |}.
