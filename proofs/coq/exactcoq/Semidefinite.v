(* Semidefinite programs. The blocks lie along the diagonal of one matrix, which is PSD exactly if each of them is. *)

From Coq Require Import Bool List QArith Reals.
From exactcoq Require Import Problems Claims Psd.
Local Open Scope R_scope.

Definition unit_at (a b : place) : R := if ((fst a =? fst b) && (snd a =? snd b))%positive then 1 else 0.
Definition entry (m : matrix) (a : place) : R := dot m (unit_at a).

(* Both forms minimise some f. As stated, the problem minimises offset + f or maximises offset - f. *)
Definition stated (p : sdp) (f : R) : R :=
  match aim p with Minimise => Q2R (offset p) + f | Maximise => Q2R (offset p) - f end.

(* f = M_0 . X, where X is PSD and each M_k . X = b_k. *)
Definition standard (p : sdp) : problem :=
  {| feasible X := psd X /\ forall q, In q (parts p) -> dot (M_of q) X = Q2R (b_of q);
     objective X := stated p (dot (M_0 p) X);
     goal := aim p |}.

(* f = b . v, where the sum of the v_k M_k, less M_0, is PSD. *)
Definition inequality (p : sdp) : problem :=
  {| feasible v := psd (fun a => sum (fun q => v (k_of q) * entry (M_of q) a) (parts p) - entry (M_0 p) a);
     objective v := stated p (sum (fun q => v (k_of q) * Q2R (b_of q)) (parts p));
     goal := aim p |}.

(* The dual of [standard p] is [inequality (opposite p)], and that of [inequality p] is [standard (opposite p)]. *)
Definition opposite (p : sdp) : sdp :=
  let minus : matrix -> matrix := map (fun '(c, a) => (Qopp c, a)) in
  {| aim := match aim p with Minimise => Maximise | Maximise => Minimise end;
     offset := offset p;
     M_0 := minus (M_0 p);
     parts := map (fun q => Part (k_of q) (Qopp (b_of q)) (minus (M_of q))) (parts p) |}.
