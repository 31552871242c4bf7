(* Finds a sentence in the text, for Coq 8.10, which keeps no location for one that goes back or that
   ends a nested proof. Such a sentence has no term in it, so its first dot is its end. *)

let starts_with prefix text at = at + String.length prefix <= String.length text && CString.is_sub prefix text at

(* The offset after the comment or string that starts at [at], or else after that one byte. *)
let rec skip text at =
  let rec until closing step at = if starts_with closing text at then at + String.length closing else until closing step (step at) in
  if at >= String.length text then raise Not_found
  else if starts_with "(*" text at then until "*)" (skip text) (at + 2)
  else if text.[at] = '"' then String.index_from text (at + 1) '"' + 1
  else at + 1

let first_after offset text =
  let rec find is_it at = if is_it at then at else find is_it (skip text at) in
  let start = find (fun at -> text.[at] > ' ' && not (starts_with "(*" text at)) offset in
  start, find (fun at -> text.[at] = '.') start + 1
