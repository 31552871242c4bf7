(* Describes sentences that have run, from the states that were kept of them.
   src/recorder/lines.ts reads the result. *)

type 'objects sentence = {
  span : int * int;
  syntax : Vernacexpr.vernac_control;
  messages : Messages.message list;
  proofs : string list;
  before : Vernacstate.t;
  after : Vernacstate.t;
  snapshots : 'objects Declared.snapshot * 'objects Declared.snapshot;
}

let restored = ref None

(* Restoring is put off until a state is needed, since undoing and redoing a [Require] is slow. *)
let at state answer () =
  if not (Option.cata ((==) state) false !restored) then (restored := None; Hooks.restore state; restored := Some state);
  answer ()

(* The fork copies each page of the compiler's heap that it writes to. So it collects little, and
   moves to a small minor heap once the copying has cost about as much as the move. *)
let heap_words_to_copy = 3e6
let move_heap_after = ref infinity

let tune_heap () =
  if Gc.minor_words () > !move_heap_after then begin
    move_heap_after := infinity;
    Gc.set { (Gc.get ()) with Gc.minor_heap_size = 1 lsl 20 }
  end

let start_fork id () =
  let nowhere = Unix.openfile "/dev/null" [Unix.O_WRONLY] 0 in
  List.iter (Unix.dup2 nowhere) [Unix.stdout; Unix.stderr];
  Gc.set { (Gc.get ()) with Gc.space_overhead = 400 };
  move_heap_after := Gc.minor_words () +. heap_words_to_copy;
  (* Coq does not restore the last state that it saved, though it may have changed since. *)
  ignore (Hooks.freeze ());
  Job.send (Job.line id {|{"type":"tables"}|})

let describe { Isolation.attempt } ~source ~names { span = (start, stop) as span; syntax; messages; proofs; before; after; snapshots } =
  let is_full = Job.wants_everything () in
  let command = Compat.command_of syntax in
  let or_null = Option.default Json.Null in
  let meanings () = Json.List (List.map (fun name -> Json.strings (name :: Full_names.meanings name)) names) in
  let meanings = if names = [] then None else attempt Isolation.Names (at before meanings) in
  let substeps () =
    restored := None;
    Substeps.describe ~terms:is_full ~before ~after (String.sub source start (stop - start))
  in
  let may_split = Job.splits_tactics () && Option.has_some (Raw_syntax.tactic_in command) in
  let substeps = if may_split then attempt Isolation.Substeps substeps else None in
  let declared = attempt Isolation.Declarations @@ fun () ->
    let restore = at after ignore in
    Declared.between ~restore ~terms:is_full ~references:(References.of_command ~restore ~start command) (fst snapshots) (snd snapshots)
  in
  let goals query ~terms = attempt query (at after (fun () -> Goals.current ~terms)) in
  let goals =
    if proofs = [] then None
    else match if is_full then goals Isolation.Terms ~terms:true else None with
      | None -> goals Isolation.Goals ~terms:false
      | with_terms -> with_terms
  in
  let messages = attempt Isolation.Messages (fun () -> Json.List (List.map Messages.to_json messages)) in
  let tree = if is_full then attempt Isolation.Tree (fun () -> Trees.describe ~in_state:(at after) span syntax) else None in
  [
    "type", Json.String "sentence"; "start", Json.Int start; "end", Json.Int stop;
    "kind", Json.String (Kinds.of_sentence command);
    "messages", or_null messages; "meanings", Option.default (Json.List []) meanings; "ast", or_null tree;
    "declared", or_null declared; "substeps", or_null substeps;
  ] @ Goals.state_fields ~proofs (or_null goals)

let send { Job.id; glob; _ } ~source sentences =
  flush_all ();
  let references = Own_names.(by_offset (read_references glob)) in
  let sentences = Array.of_list sentences in
  Isolation.run ~id ~progress_file:(Job.progress_file id) ~send:Job.send ~start:(start_fork id) ~count:(Array.length sentences)
    (fun guard i ->
       tune_heap ();
       describe guard ~source ~names:(Own_names.within references ~source sentences.(i).span) sentences.(i));
  if Job.wants_everything () && sentences <> [||] then Trees.request ~id (Array.map (fun { span; syntax; _ } -> span, syntax) sentences)
