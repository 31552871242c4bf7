(* The globals that a sentence names and that Coq leaves out of the glob. *)

(* The kinds of arguments that are names and not terms: Ltac's, firstorder's and Ltac2's. Coq tags
   an argument with the hash of its kind's name. *)
let tags = List.map Hashtbl.hash ["ref"; "firstorder_using"; "reference"]

(* The tag comes first, inside at most a [Rawwit], a [ListArg] and an [ExtraArg]. *)
let is_name_argument value =
  let rec starts_with_tag depth value =
    if Obj.is_int value then List.mem (Obj.obj value) tags
    else depth > 0 && Obj.tag value < Obj.lazy_tag && Obj.size value = 1 && starts_with_tag (depth - 1) (Obj.field value 0)
  in
  Obj.is_block value && Obj.tag value < Obj.lazy_tag && Obj.size value = 2 && starts_with_tag 3 (Obj.field value 0)

(* [par:] resolves its names in worker processes, which write no glob. So that is done again here. *)
let resolved_in tactic =
  let glob = Filename.temp_file ".coqtainer" ".glob" in
  (try Compat.with_glob (Dumpglob.File glob) (fun () -> Compat.resolve_names tactic) with error when CErrors.noncritical error -> ());
  let channel = open_in glob in
  let lines = String.split_on_char '\n' (really_input_string channel (in_channel_length channel)) in
  close_in channel;
  Sys.remove glob;
  let is_listed place =
    let first, last = Loc.unloc place in
    List.exists (fun line -> CString.is_sub (Printf.sprintf "R%d:%d " first (last - 1)) line 0) lines
  in
  List.filter (fun { CAst.loc; _ } -> Option.cata is_listed false loc) (Raw_syntax.qualids_in (Obj.repr tactic))

(* [restore] goes to the state of the sentence, and [start] is where its offsets count from. *)
let of_command ~restore ~start command =
  let arguments = CList.map_append Raw_syntax.qualids_in (Raw_syntax.find_all is_name_argument (Obj.repr command)) in
  let in_workers = match Raw_syntax.extension_in command, Raw_syntax.tactic_in command with
    (* Until 8.12, [par:] is the form of [VernacSolve] that has no argument for a selector. *)
    | Some ("VernacSolveParallel", _ | "VernacSolve", [_; _; _]), Some tactic -> restore (); resolved_in tactic
    | _ -> []
  in
  arguments @ in_workers |> CList.map_filter @@ fun qualid ->
  restore ();
  match qualid.CAst.loc, Full_names.meaning qualid with
  | Some place, Some name ->
    let first, last = Loc.unloc place in
    Some (Json.Object ["name", Json.String name; "start", Json.Int (first - start); "end", Json.Int (last - start)])
  | _ -> None
