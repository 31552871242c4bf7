(* How the values of a type are laid out. [Write_layouts] makes a table of these from Coq's compiled
   interfaces, and each [int] here is a position in it. *)

type arguments = Positional of int list | Named of (string * int) list

type t =
  | Tuple of int list
  | Record of (string * int) list
  | Variant of { constants : string array; others : (string * arguments) array }
  | Sequence of [ `List | `Array | `Option ] * int
  | Special of string  (* a primitive or abstract type, or a location, by its path *)

type table = {
  layouts : t array;
  sentence : int;
  arguments : (string * int) list;  (* the kinds of arguments that tactics and commands take *)
}
