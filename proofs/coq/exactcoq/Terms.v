(* Sparse vectors and matrices as lists of terms, and a tree that adds up the terms with equal keys. *)

From Coq Require Import Bool FMapPositive List Lra QArith Reals.
From exactcoq Require Import Problems Claims Sums Numbers.
Import ListNotations.
Local Open Scope R_scope.

Definition terms (K : Type) := list (number * K).
Notation eval := (weighted real).

Definition total {A} (f : A -> number) (items : list A) : number :=
  fold_right (fun a rest => add (f a) rest) zero items.

Lemma real_total {A} (f : A -> number) items : real (total f items) = sum (fun a => real (f a)) items.
Proof. induction items; simpl; autorewrite with real; congruence. Qed.

Section Lists.
  Context {K : Type}.

  Definition of_rationals (f : list (Q * K)) : terms K := map (fun term => (of_rational (fst term), snd term)) f.
  Definition scaled (c : number) (f : terms K) : terms K := map (fun term => (mul c (fst term), snd term)) f.
  Definition apply_to (f : terms K) (x : K -> number) : number := total (fun term => mul (fst term) (x (snd term))) f.
  Definition is_empty (f : terms K) : bool := match f with [] => true | _ => false end.

  Lemma eval_of_rationals f x : eval (of_rationals f) x = value f x.
  Proof. unfold weighted, of_rationals. rewrite sum_map. apply sum_ext. intros. simpl. now autorewrite with real. Qed.

  Lemma eval_scaled c f x : eval (scaled c f) x = real c * eval f x.
  Proof.
    unfold weighted, scaled. rewrite sum_map, <- sum_times. apply sum_ext. intros. simpl. autorewrite with real. ring.
  Qed.

  Lemma real_apply_to f x : real (apply_to f x) = eval f (fun k => real (x k)).
  Proof. unfold apply_to. rewrite real_total. apply sum_ext. intros. apply real_mul. Qed.

  Lemma is_empty_true f x : is_empty f = true -> eval f x = 0.
  Proof. now destruct f. Qed.
End Lists.

Definition table_of {A} (entries : list (positive * A)) : PositiveMap.t A :=
  fold_right (fun '(k, a) table => PositiveMap.add k a table) (PositiveMap.empty A) entries.

Lemma table_of_listed {A} k (a : A) entries : PositiveMap.find k (table_of entries) = Some a -> In (k, a) entries.
Proof.
  induction entries as [|[j b] entries IH]; simpl; [now rewrite PositiveMap.gempty|].
  rewrite PositiveMapAdditionalFacts.gsspec. destruct (PositiveMap.E.eq_dec k j) as [->|]; [intros [= ->]|]; auto.
Qed.

(* A key is a path from the root, by its binary digits. *)
Inductive tree := Leaf | Node (even : tree) (here : number) (odd : tree).

Fixpoint insert (k : positive) (c : number) (t : tree) : tree :=
  match t, k with
  | Leaf, xH => Node Leaf c Leaf
  | Leaf, xO k => Node (insert k c Leaf) zero Leaf
  | Leaf, xI k => Node Leaf zero (insert k c Leaf)
  | Node l a r, xH => Node l (a + c) r
  | Node l a r, xO k => Node (insert k c l) a r
  | Node l a r, xI k => Node l a (insert k c r)
  end.

Fixpoint get (t : tree) (k : positive) : number :=
  match t, k with
  | Leaf, _ => zero
  | Node _ a _, xH => a
  | Node l _ _, xO k => get l k
  | Node _ _ r, xI k => get r k
  end.

Fixpoint nonzeros {K} (t : tree) (name : positive -> K) (rest : terms K) : terms K :=
  match t with
  | Leaf => rest
  | Node l a r =>
      let others := nonzeros l (fun k => name (xO k)) (nonzeros r (fun k => name (xI k)) rest) in
      if equal a zero then others else (a, name xH) :: others
  end.

Fixpoint weigh (t : tree) (x : positive -> R) : R :=
  match t with
  | Leaf => 0
  | Node l a r => weigh l (fun k => x (xO k)) + real a * x xH + weigh r (fun k => x (xI k))
  end.

Lemma weigh_insert k c : forall t x, weigh (insert k c t) x = weigh t x + real c * x k.
Proof. induction k; intros [|l a r] x; simpl; rewrite ?IHk; simpl; autorewrite with real; ring. Qed.

Lemma get_insert k c :
  forall t j, real (get (insert k c t) j) = real (get t j) + if (j =? k)%positive then real c else 0.
Proof. induction k; intros [|l a r] [j|j|]; simpl; rewrite ?IHk; simpl; autorewrite with real; ring. Qed.

Lemma eval_nonzeros {K} (x : K -> R) t :
  forall name rest, eval (nonzeros t name rest) x = weigh t (fun k => x (name k)) + eval rest x.
Proof.
  induction t as [|l IHl a r IHr]; intros; simpl; [ring|].
  destruct (equal a zero) eqn:null; read_tests; rewrite ?weighted_cons, IHl, IHr, ?null; ring.
Qed.

Section Keys.
  Context {K : Type} (encode : K -> positive) (decode : positive -> K).
  Hypothesis decode_encode : forall k, decode (encode k) = k.

  Definition insert_all (t : tree) (f : terms K) : tree := fold_left (fun t '(c, k) => insert (encode k) c t) f t.

  (* The sum of [f a] over the items. Only one of these lists is held at a time. *)
  Definition gather {A} (f : A -> terms K) (items : list A) : terms K :=
    nonzeros (fold_left (fun t a => insert_all t (f a)) items Leaf) decode [].

  Lemma weigh_insert_all f x :
    forall t, weigh (insert_all t f) (fun k => x (decode k)) = weigh t (fun k => x (decode k)) + eval f x.
  Proof.
    induction f as [|[c k] f IH]; intros; simpl; [rewrite weighted_nil; ring|].
    rewrite IH, weigh_insert, decode_encode, weighted_cons. ring.
  Qed.

  Lemma get_insert_all f j :
    forall t, real (get (insert_all t f) j) =
      real (get t j) + eval f (fun k => if (j =? encode k)%positive then 1 else 0).
  Proof.
    induction f as [|[c k] f IH]; intros; simpl; [rewrite weighted_nil; ring|].
    rewrite IH, get_insert, weighted_cons. destruct (j =? encode k)%positive; ring.
  Qed.

  Lemma eval_gather {A} (f : A -> terms K) items x : eval (gather f items) x = sum (fun a => eval (f a) x) items.
  Proof.
    unfold gather. rewrite eval_nonzeros, weighted_nil.
    replace 0 with (- weigh Leaf (fun k => x (decode k))) by (simpl; ring). generalize Leaf.
    induction items as [|a items IH]; intros t; simpl; [ring|].
    rewrite <- (IH (insert_all t (f a))), weigh_insert_all. ring.
  Qed.
End Keys.

Definition tree_of (f : terms positive) : tree := insert_all (fun k => k) Leaf f.
Definition vector_sum {A} : (A -> terms positive) -> list A -> terms positive := gather (fun k => k) (fun k => k).

Lemma eval_vector_sum {A} (f : A -> terms positive) items x :
  eval (vector_sum f items) x = sum (fun a => eval (f a) x) items.
Proof. now apply eval_gather. Qed.

(* A place as one key: each digit of its row after a 1, then a 0, then its column. *)
Fixpoint pack (i j : positive) : positive :=
  match i with xH => xO j | xO i => xI (xO (pack i j)) | xI i => xI (xI (pack i j)) end.

Fixpoint unpack (k : positive) : place :=
  match k with
  | xO j => (xH, j)
  | xI (xO k) => let '(i, j) := unpack k in (xO i, j)
  | xI (xI k) => let '(i, j) := unpack k in (xI i, j)
  | _ => (xH, xH)
  end.

Definition key_of (a : place) : positive := pack (fst a) (snd a).

Lemma unpack_key_of a : unpack (key_of a) = a.
Proof. destruct a as [i j]. unfold key_of. simpl. induction i; simpl; now rewrite ?IHi. Qed.

Definition matrix_sum {A} : (A -> terms place) -> list A -> terms place := gather key_of unpack.

Lemma eval_matrix_sum {A} (f : A -> terms place) items X :
  eval (matrix_sum f items) X = sum (fun a => eval (f a) X) items.
Proof. apply eval_gather, unpack_key_of. Qed.

Notation add_vectors := (vector_sum (fun f => f)).
Notation add_matrices := (matrix_sum (fun f => f)).

Global Hint Rewrite @real_total @real_apply_to @eval_of_rationals @eval_scaled @eval_vector_sum @eval_matrix_sum : real.
Global Hint Rewrite @weighted_nil @weighted_cons @weighted_app : real.
Global Opaque total of_rationals scaled apply_to vector_sum matrix_sum tree_of.
