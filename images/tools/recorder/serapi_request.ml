(* [Trees], where SerAPI is installed. Loading its serializers takes about as long as compiling a
   small file, so one [Serapi_filter] does that for the whole build, and is sent the trees. *)

(* Each plugin's kinds of arguments are named, since the filter has not loaded every plugin. *)
type request = { argument_kinds : string list; trees : (string, string) result array }

let come_later = true
let describe ~in_state:_ _ _ = Json.Null

#if COQ >= 818
let argument_kinds _ = List.map snd (Genarg.ArgT.dump ())
#else
(* Coq cannot list the kinds yet, so they are read off the trees. An argument is
   [GenArg (Rawwit kind, value)], and each leaf of its kind is [ExtraArg] of a name's hash. *)
let argument_kinds sentences =
  let hashes = ref Int.Set.empty in
  let has_shape tag size value = Obj.is_block value && Obj.tag value = tag && Obj.size value = size in
  let rec read_kind kind =
    if has_shape 0 1 kind && Obj.is_int (Obj.field kind 0) then hashes := Int.Set.add (Obj.obj (Obj.field kind 0)) !hashes
    else if has_shape 1 1 kind || has_shape 2 1 kind || has_shape 3 2 kind then
      for i = 0 to Obj.size kind - 1 do read_kind (Obj.field kind i) done
  in
  let pending = Stack.create () in
  List.iter (fun sentence -> Stack.push (Obj.repr sentence) pending) sentences;
  while not (Stack.is_empty pending) do
    let value = Stack.pop pending in
    if has_shape 0 2 value && has_shape 0 1 (Obj.field value 0) then read_kind (Obj.field (Obj.field value 0) 0);
    if Obj.is_block value && Obj.tag value < Obj.lazy_tag then
      for i = 0 to Obj.size value - 1 do Stack.push (Obj.field value i) pending done
  done;
  (* Coq complains of a number that only looked like a hash. *)
  let name_of hash = try Some (Genarg.ArgT.repr (Obj.magic hash)) with Assert_failure _ -> None in
  Os.without_stderr (fun () -> CList.map_filter name_of (Int.Set.elements !hashes))
#endif

let request ~id (sentences : ((int * int) * Vernacexpr.vernac_control) array) =
  let marshal sentence = try Ok (Marshal.to_string sentence []) with Invalid_argument why | Failure why -> Error why in
  let request = { argument_kinds = argument_kinds (Array.to_list sentences); trees = Array.map marshal sentences } in
  let bytes = Marshal.to_string request [] in
  Job.send (Printf.sprintf "%d trees %d\n%s" id (String.length bytes) bytes)
