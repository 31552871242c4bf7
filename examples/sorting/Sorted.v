Require Import List.
Import ListNotations.

(* Each element is at most the next. *)
Inductive sorted : list nat -> Prop :=
| sorted_nil : sorted []
| sorted_one x : sorted [x]
| sorted_cons x y l : x <= y -> sorted (y :: l) -> sorted (x :: y :: l).
