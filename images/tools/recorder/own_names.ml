(* Finds the names by which a file refers to its own globals and to abbreviations. A glob leaves out
   the inner module of the first and the meaning of the second, so src/extract/names.ts needs to
   know what each name meant at its place. *)

let library = ref ""
let bytes_read = ref 0

(* As (first byte, last byte, the name's last part), from the lines added since the last call. *)
let read_references glob =
  let text = Os.read_file ~from:!bytes_read glob in
  bytes_read := !bytes_read + String.length text;
  String.split_on_char '\n' text |> CList.map_filter @@ fun line ->
  match String.split_on_char ' ' line with
  | [header] when header <> "" && header.[0] = 'F' -> library := String.sub header 1 (String.length header - 1); None
  | [place; owner; _; name; kind]
    when place.[0] = 'R' && (owner = !library || kind = "abbrev" || kind = "syndef") && kind <> "var" && not (String.contains name ':') ->
    Scanf.sscanf place "R%d:%d" (fun first last -> Some (first, last, name))
  | _ -> None

module Offsets = Map.Make (Int)

let by_offset references =
  let add table ((first, _, _) as reference) =
    Offsets.add first (reference :: (try Offsets.find first table with Not_found -> [])) table
  in
  List.fold_left add Offsets.empty references

let is_name text = try ignore (Libnames.qualid_of_string text); true with _ -> false

(* Each name as it is written, and its last part, since a notation may have brought it in. *)
let within table ~source (start, stop) =
  let rec from offset names = match Offsets.find_first_opt (fun first -> first >= offset) table with
    | Some (first, references) when first < stop ->
      let spellings (_, last, name) = name :: (try [String.sub source first (last - first + 1)] with Invalid_argument _ -> []) in
      from (first + 1) (CList.map_append spellings references @ names)
    | _ -> names
  in
  List.filter is_name (List.sort_uniq String.compare (from start []))
