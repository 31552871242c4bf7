(* Takes the text of a tactic apart. The text only suggests where a part may end, and Coq's parser
   decides, since a [;] may also belong to a [match], a [let] or a notation. *)

type t = { span : int * int; text : string; shape : shape }

and shape =
  | Whole
  | Then of t * sequel

(* What is done with the goals that the first part leaves. *)
and sequel =
  | On_each of t
  | On_all of t  (* for a tactic that puts goals in another order *)
  | By_position of { first : t option list; others : t option option; last : t option list }

type source = {
  bytes : string;
  code : string;  (* the same, with blanks for comments and without the contents of strings *)
}

let source_of bytes =
  let code = Bytes.of_string bytes in
  let rec scan at =
    if at < String.length bytes then begin
      let next = Sentence_span.skip bytes at in
      if next > at + 1 then Bytes.fill code at (next - at) (if bytes.[at] = '"' then '"' else ' ');
      scan next
    end
  in
  scan 0;
  { bytes; code = Bytes.to_string code }

let rec trim source (start, stop) =
  if start < stop && source.code.[start] <= ' ' then trim source (start + 1, stop)
  else if start < stop && source.code.[stop - 1] <= ' ' then trim source (start, stop - 1)
  else start, stop

let slice text (start, stop) = String.sub text start (stop - start)

(* The offsets at which [mark] stands outside all brackets. *)
let outside_brackets source mark (start, stop) =
  let rec scan depth at found =
    if at >= stop then List.rev found
    else
      let c = source.code.[at] in
      let depth = depth + (if String.contains "([{" c then 1 else if String.contains ")]}" c then -1 else 0) in
      scan depth (at + 1) (if c = mark && depth = 0 then at :: found else found)
  in
  scan 0 start []

let inside source opening closing ((start, stop) as span) =
  if start < stop && source.code.[start] = opening && outside_brackets source closing span = [stop - 1] then Some (start + 1, stop - 1)
  else None

(* The first word, and what follows it. *)
let first_word source (start, stop) =
  let is_in_word = function 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' | '\'' | '.' | '\128' .. '\255' -> true | _ -> false in
  let rec end_from at = if at < stop && is_in_word source.code.[at] then end_from (at + 1) else at in
  let middle = end_from start in
  slice source.code (start, middle), trim source (middle, stop)

let tree_of source span =
  let value (Genarg.GenArg (_, value)) = Obj.repr value in
  try Option.map value (Raw_syntax.tactic_in (Compat.command_of (Hooks.parse_tactic (slice source.bytes span ^ " ."))))
  with error when CErrors.noncritical error -> None

(* The last [;] before which stands a tactic that is also a subtree of the whole. *)
let last_semicolon source ((start, _) as span) =
  let whole = lazy (tree_of source span) in
  List.rev (outside_brackets source ';' span) |> List.find_opt @@ fun at ->
  match Lazy.force whole, tree_of source (start, at) with
  | Some whole, Some left -> Raw_syntax.find_all (Raw_syntax.are_alike left) whole <> []
  | _ -> false

(* A part that the text only implies. *)
let implied span text = { span; text; shape = Whole }

let rec of_span source span =
  let ((start, stop) as span) = trim source span in
  let node shape = { span; text = slice source.bytes span; shape } in
  let word, rest = first_word source span in
  let closed_by tactic = node (Then (of_span source rest, On_each (implied (start, start + String.length word) tactic))) in
  match last_semicolon source span, inside source '(' ')' span, word with
  | Some at, _, _ -> node (Then (of_span source (start, at), sequel_of source (trim source (at + 1, stop))))
  | None, Some inner, _ -> of_span source inner
  | None, None, "now" -> closed_by "easy"
  | None, None, "by" when fst rest < stop && source.code.[fst rest] <> '[' -> closed_by "done"
  | _ -> node Whole

and sequel_of source span =
  let word, rest = first_word source span in
  let only () = [Some (of_span source rest)] in
  match inside source '[' ']' span, word, slice source.code rest with
  | Some branches, _, _ -> branches_of source branches
  | None, "last", "first" | None, "first", "last" -> On_all (implied span "revgoals")
  | None, ("cycle" | "swap" | "revgoals"), _ -> On_all (of_span source span)
  | None, "first", text when text <> "" && text.[0] <> '[' -> By_position { first = only (); others = Some None; last = [] }
  | None, "last", _ -> By_position { first = []; others = Some None; last = only () }
  | _ -> On_each (of_span source span)

(* Of [a | b .. | c], where [b] is for any number of goals. An empty branch does nothing. *)
and branches_of source (start, stop) =
  let read span =
    let first, last = trim source span in
    let repeats = last - first >= 2 && slice source.code (last - 2, last) = ".." in
    repeats, trim source (first, if repeats then last - 2 else last)
  in
  let is_bar at = source.code.[at - 1] <> '|' && not (String.contains "|-" source.code.[at + 1]) in
  let rec cut from = function
    | [] -> [read (from, stop)]
    | at :: bars ->
      let (_, ((first, last) as span)) as branch = read (from, at) in
      if first = last || is_bar at && Option.has_some (tree_of source span) then branch :: cut (at + 1) bars else cut from bars
  in
  let branch (_, ((first, last) as span)) = if first = last then None else Some (of_span source span) in
  let branches = cut (if source.code.[start] = '>' then start + 1 else start) (outside_brackets source '|' (start, stop)) in
  match CList.split_when fst branches with
  | first, [] -> By_position { first = List.map branch first; others = None; last = [] }
  | first, others :: last -> By_position { first = List.map branch first; others = Some (branch others); last = List.map branch last }

(* The positions, from 1, that a selector such as [1-3, 5] picks among [count] goals. *)
let selected count selector =
  let range text = match List.map (fun number -> int_of_string (String.trim number)) (String.split_on_char '-' text) with
    | [first; last] -> CList.interval first last
    | positions -> positions
  in
  if selector = "all" || selector = "par" then Some (CList.interval 1 count)
  else try Some (CList.map_append range (String.split_on_char ',' selector)) with Failure _ -> None

(* The goals that a sentence works on, and its tactic. None if that has no parts. *)
let of_sentence ~goals text =
  let source = source_of text and length = String.length text in
  let dots = if length > 3 && String.sub text (length - 3) 3 = "..." then 3 else 1 in
  let selector = Option.bind (String.index_opt source.code ':') @@ fun colon ->
    Option.map (fun positions -> positions, colon + 1) (selected goals (String.trim (slice source.code (0, colon))))
  in
  let positions, start = Option.default ([1], 0) selector in
  match of_span source (start, length - dots) with
  | { shape = Whole; _ } -> None
  | tactic when dots = 1 -> Some (positions, tactic)
  | tactic ->
    (* The three dots run the tactic of [Proof with]. *)
    let default = implied (length - 3, length) "idtac.." in
    Some (positions, { span = start, length; text = tactic.text ^ ".."; shape = Then (tactic, On_each default) })
