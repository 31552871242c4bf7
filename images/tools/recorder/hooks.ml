(* The recorder's view of the compiler, over the APIs that differ between Coq versions. *)

#if COQ >= 817
let set hook callback = hook callback
#else
let set = Hook.set
#endif

(* After a sentence is parsed, and before it runs. *)
let on_parsed callback = set Stm.document_add_hook (fun sentence _ -> callback sentence)

(* Before Coq goes to a state, and after it has computed that one or any other on the way. *)
let on_target callback = set Stm.sentence_exec_hook callback
let on_computed callback = set Stm.state_computed_hook @@ fun ~doc:_ state ~in_cache:_ ->
  Feedback.feedback ~id:state Feedback.Processed;  (* as the hook that this replaces does *)
  callback state

(* [state] is the one that the sentence leads to. *)
#if COQ >= 811
let location_of sentence ~state:_ = sentence.CAst.loc
#else
let location_of _ ~state = Option.bind (Stm.get_ast ~doc:(Stm.get_doc 0) state) fst
#endif

(* Up to 8.17, `coqc -time` puts a [Time] before each sentence. *)
#if COQ >= 818
let as_written sentence = sentence
#elif COQ >= 811
let as_written = CAst.map Vernacexpr.(fun sentence ->
    { sentence with control = List.filter ((<>) (ControlTime true)) sentence.control })
#else
let as_written = function Vernacexpr.VernacTime (true, timed) -> timed.CAst.v | sentence -> sentence
#endif

(* Whether it starts with [Fail] or [Succeed]. *)
#if COQ >= 815
let is_a_test = Vernacprop.has_query_control
#else
let is_a_test = Vernacprop.has_Fail
#endif

#if COQ >= 900
let test_mode = Flags.test_mode
#elif COQ >= 818
let test_mode = Synterp.test_mode
#elif COQ >= 811
let test_mode = Vernacinterp.test_mode
#else
let test_mode = Vernacentries.test_mode
#endif

let file_of location = match location.Loc.fname with
#if COQ >= 815
  | Loc.InFile { file; _ } -> Some file
#else
  | Loc.InFile file -> Some file
#endif
  | Loc.ToplevelInput -> None

let message_in feedback = match feedback.Feedback.contents with
#if COQ >= 900
  | Feedback.Message (level, location, _, text) -> Some (level, location, text)
#else
  | Feedback.Message (level, location, text) -> Some (level, location, text)
#endif
  | _ -> None

#if COQ >= 818
let freeze = Vernacstate.freeze_full_state
let restore = Vernacstate.unfreeze_full_state
#else
let freeze () = Vernacstate.freeze_interp_state ~marshallable:false
let restore = Vernacstate.unfreeze_interp_state
#endif

(* If Coq has saved the current state, saving it again would make Coq restore it for the next
   sentence. That copies the typing flags, and the .vo would then share fewer of them. *)
let snapshot state = match Stm.state_of_id ~doc:(Stm.get_doc 0) state with
#if COQ >= 815
  | Stm.Valid (Some saved) -> saved
#else
  | `Valid (Some saved) -> saved
#endif
  | _ -> freeze ()

let parse_tactic text =
  let entry = Pvernac.main_entry (Pvernac.lookup_proof_mode "Classic") in
#if COQ >= 900
  Option.get (Procq.parse_string entry text)
#elif COQ >= 811
  Option.get (Pcoq.parse_string entry text)
#else
  (Option.get (Pcoq.parse_string entry text)).CAst.v
#endif

(* Returns the state after the sentence, which is then also the current one. *)
let run_tactic st text =
  restore st;
#if COQ >= 820
  Vernacinterp.interp ~intern:Vernacinterp.fs_intern ~verbosely:false ~st (parse_tactic text)
#elif COQ >= 811
  Vernacinterp.interp ~verbosely:false ~st (parse_tactic text)
#else
  Vernacentries.interp ~verbosely:false ~st (CAst.make (parse_tactic text))
#endif

#if COQ >= 900
let run_compiler () = Coqc.main (List.tl (Array.to_list Sys.argv))
#else
let run_compiler = Coqc.main
#endif
