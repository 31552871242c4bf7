(* What no protocol tells about the sentences of a prover's document. *)

(* Text that a plugin leaves in stdout's buffer would otherwise arrive during a later sentence. *)
let () = ignore @@ Feedback.add_feeder @@ function
  | { Feedback.contents = Feedback.Processed; _ } -> flush stdout; Full_names.note_parameters ()
  | _ -> ()

(* With its location. None if Coq keeps no syntax tree for it, as for the end of a nested proof. *)
let sentence_at state =
  Stm.get_ast ~doc:(Stm.get_doc 0) (Stateid.of_int state)
#if COQ >= 811
  |> Option.map (fun sentence -> sentence.CAst.loc, sentence)
#endif

let command_at state = Option.map (fun (_, sentence) -> Compat.command_of sentence) (sentence_at state)

let known = ref None

let mark () = known := Some (Declared.snapshot None)

(* What the sentence that leads to the current [state] has declared since the last call or [mark]. *)
let declared ~terms state =
  let before = Option.get !known in
  let after = Declared.snapshot (Some before) in
  known := Some after;
  let references = match sentence_at state with
    | Some (Some place, sentence) -> References.of_command ~restore:ignore ~start:(fst (Loc.unloc place)) (Compat.command_of sentence)
    | _ -> []
  in
  Declared.between ~restore:ignore ~terms ~references before after
