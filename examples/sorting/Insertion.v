Require Import Arith List.
From Sorting Require Import Sorted.
Import ListNotations.

Fixpoint insert (n : nat) (l : list nat) : list nat :=
  match l with
  | [] => [n]
  | x :: rest => if n <=? x then n :: l else x :: insert n rest
  end.

Definition sort := fold_right insert [].

Lemma insert_sorted n l : sorted l -> sorted (insert n l).
Proof.
  induction 1 as [| x | x y l Hxy Hl IH]; simpl in *.
  - constructor.
  - destruct (Nat.leb_spec n x); auto using sorted, Nat.lt_le_incl.
  - destruct (Nat.leb_spec n x), (Nat.leb_spec n y); auto using sorted, Nat.lt_le_incl.
Qed.

Theorem sort_sorted l : sorted (sort l).
Proof.
  induction l as [| x l IH]; simpl.
  - apply sorted_nil.
  - apply insert_sorted.
    exact IH.
Qed.
