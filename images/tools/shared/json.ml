(* Just enough JSON to write replies: Coq's own libraries offer none to plugins. *)

type t =
  | Null
  | Int of int
  | String of string
  | List of t list
  | Object of (string * t) list
  | Raw of string  (* JSON that is already serialized *)

(* A Coq string may hold any bytes. One that is not UTF-8 is read as Latin-1, so that the reply as a
   whole stays valid UTF-8. *)
let add_string buffer ~is_utf8 text =
  let copied = ref 0 in
  let escape i replacement =
    Buffer.add_substring buffer text !copied (i - !copied);
    Buffer.add_string buffer replacement;
    copied := i + 1
  in
  Buffer.add_char buffer '"';
  for i = 0 to String.length text - 1 do
    match text.[i] with
    | '"' -> escape i "\\\""
    | '\\' -> escape i "\\\\"
    | '\n' -> escape i "\\n"
    | ' ' .. '~' -> ()
    | c -> if c < ' ' || not (Lazy.force is_utf8) then escape i (Printf.sprintf "\\u%04x" (Char.code c))
  done;
  escape (String.length text) "\""

let add_all buffer opening closing add_item items =
  Buffer.add_char buffer opening;
  List.iteri (fun i item -> if i > 0 then Buffer.add_char buffer ','; add_item item) items;
  Buffer.add_char buffer closing

let rec add buffer = function
  | Null -> Buffer.add_string buffer "null"
  | Int n -> Buffer.add_string buffer (string_of_int n)
  | String s -> add_string buffer ~is_utf8:(lazy (Unicode.is_utf8 s)) s
  | Raw text -> Buffer.add_string buffer text
  | List items -> add_all buffer '[' ']' (add buffer) items
  | Object fields ->
    let add_field (name, value) = add buffer (String name); Buffer.add_char buffer ':'; add buffer value in
    add_all buffer '{' '}' add_field fields

let to_string json =
  let buffer = Buffer.create 64 in
  add buffer json;
  Buffer.contents buffer

let bool value = Raw (string_of_bool value)
let strings items = List (List.map (fun s -> String s) items)

(* Any bytes, as one character each. *)
let bytes text =
  let buffer = Buffer.create (String.length text + 1024) in
  add_string buffer ~is_utf8:(lazy false) text;
  Raw (Buffer.contents buffer)
