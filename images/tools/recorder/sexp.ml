(* Syntax trees as text, in the form that src/term/sexp.ts gives those of sertop. *)

type t = Atom of string | List of t list

let int number = Atom (string_of_int number)
let location ~first ~last = List [List [Atom "bp"; first]; List [Atom "ep"; last]]

let rec is_bare atom i = i = String.length atom || match atom.[i] with
  | '\000' .. ' ' | '"' | '(' | ')' | ';' | '\\' | '|' | '#' -> false
  | _ -> is_bare atom (i + 1)

let rec is_ascii atom i = i = String.length atom || (atom.[i] < '\128' && is_ascii atom (i + 1))

let add_atom buffer atom =
  let is_utf8 = is_ascii atom 0 || Unicode.is_utf8 atom in
  let add = function
    | ('"' | '\\' | '\n' | '\t' | '\r' | '\b') as c -> Buffer.add_string buffer (String.escaped (String.make 1 c))
    | c when c < ' ' -> Printf.bprintf buffer "\\%03d" (Char.code c)
    | c when not is_utf8 -> Buffer.add_utf_8_uchar buffer (Uchar.of_char c)
    | c -> Buffer.add_char buffer c
  in
  if atom = "" || not (is_bare atom 0) then (Buffer.add_char buffer '"'; String.iter add atom; Buffer.add_char buffer '"')
  else if is_utf8 then Buffer.add_string buffer atom
  else String.iter add atom

let rec add buffer = function
  | Atom atom -> add_atom buffer atom
  | List items ->
    Buffer.add_char buffer '(';
    List.iteri (fun i item -> if i > 0 then Buffer.add_char buffer ' '; add buffer item) items;
    Buffer.add_char buffer ')'

(* Before 8.11, a sentence's location stands beside its tree. *)
#if COQ >= 811
let located _ tree = tree
#else
let located (first, last) tree = List [List [location ~first:(int first) ~last:(int last)]; tree]
#endif

let of_sentence span tree =
  let buffer = Buffer.create 1024 in
  add buffer (located span tree);
  Json.String (Buffer.contents buffer)
