(* Syntax trees as text, in the form that src/term/sexp.ts gives those of sertop. *)

type t = Atom of string | List of t list

let location ~first ~last = List [List [Atom "bp"; first]; List [Atom "ep"; last]]

let is_plain c = c > ' ' && not (String.contains "\"();\\|#" c)

let add_atom buffer atom =
  let is_utf8 = Unicode.is_utf8 atom and is_bare = ref (atom <> "") in
  String.iter (fun c -> if not (is_plain c) then is_bare := false) atom;
  let add = function
    | ('"' | '\\' | '\n' | '\t' | '\r' | '\b') as c -> Buffer.add_string buffer (String.escaped (String.make 1 c))
    | c when c < ' ' -> Printf.bprintf buffer "\\%03d" (Char.code c)
    | c when c > '\127' && not is_utf8 -> Buffer.add_utf_8_uchar buffer (Uchar.of_char c)
    | c -> Buffer.add_char buffer c
  in
  if not !is_bare then Buffer.add_char buffer '"';
  String.iter add atom;
  if not !is_bare then Buffer.add_char buffer '"'

let rec add buffer = function
  | Atom atom -> add_atom buffer atom
  | List items ->
    Buffer.add_char buffer '(';
    List.iteri (fun i item -> if i > 0 then Buffer.add_char buffer ' '; add buffer item) items;
    Buffer.add_char buffer ')'

let to_json sexp =
  let buffer = Buffer.create 1024 in
  add buffer sexp;
  Json.String (Buffer.contents buffer)
