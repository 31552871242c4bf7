(* What no protocol tells about the sentences of a prover's document. *)

(* Text that a plugin leaves in stdout's buffer would otherwise arrive during a later sentence. *)
let () = ignore @@ Feedback.add_feeder @@ function
  | { Feedback.contents = Feedback.Processed; _ } -> flush stdout
  | _ -> ()

(* None if Coq keeps no syntax tree for the sentence, as for the end of a nested proof. *)
let command_at state =
  Stm.get_ast ~doc:(Stm.get_doc 0) (Stateid.of_int state)
#if COQ < 811
  |> Option.map snd
#endif
  |> Option.map Compat.command_of
