(* [Trees], where SerAPI is installed. Loading its serializers takes about as long as compiling a
   small file, so one [Serapi_filter] does that for the whole build, and is sent the trees. *)

(* Each plugin's kinds of arguments are named, since the filter has not loaded every plugin. *)
type request = { argument_kinds : string list; trees : (string, string) result array }

let come_later = true
let describe ~in_state:_ _ _ = Json.Null

let request ~id (sentences : ((int * int) * Vernacexpr.vernac_control) array) =
  let marshal sentence = try Ok (Marshal.to_string sentence []) with Invalid_argument why | Failure why -> Error why in
  let request = { argument_kinds = List.map snd (Genarg.ArgT.dump ()); trees = Array.map marshal sentences } in
  let bytes = Marshal.to_string request [] in
  Job.send (Printf.sprintf "%d trees %d\n%s" id (String.length bytes) bytes)
