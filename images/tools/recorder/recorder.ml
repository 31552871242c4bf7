(* coqc, with hooks that keep each sentence and the state after it. The compiler itself prints no
   goal: from time to time, and at its exit, [Batch] does that in a fork. *)

(* A batch ends at either bound. A smaller one keeps less in memory, but each fork has a cost. *)
let most_sentences = 4000
let most_heap_growth = 512 * 1024 * 1024 / 8

let job = Job.load ()
let in_folder path = if Filename.is_relative path then Filename.concat job.Job.cwd path else path
let job = { job with Job.file = in_folder job.Job.file; glob = in_folder job.Job.glob }

let send kind fields = Job.send (Job.line job.Job.id (Json.to_string (Json.Object (("type", Json.String kind) :: fields))))

(* Coq's offsets count from after a byte-order mark, and so does this text. *)
let source = ref ""

let parsed = ref None  (* the sentence that is running *)
let target = ref Stateid.dummy  (* the state that it leads to *)
let latest = ref None  (* the state before it *)
let position = ref 0  (* the end of the last sentence *)
let batch = ref []  (* newest first *)
let heap_at_batch_start = ref 0
let count = ref 0

(* After a failure of its own, the recorder only compiles. *)
let is_recording = ref true

let guarded action argument =
  if !is_recording then
    try action argument with error ->
      is_recording := false;
      batch := [];
      try send "failure" ["message", Json.String (Printexc.to_string error)] with _ -> ()

let heap_words () = (Gc.quick_stat ()).Gc.heap_words

let send_batch () =
  Batch.send job ~source:!source (List.rev !batch);
  batch := [];
  heap_at_batch_start := heap_words ()

(* The compiler also runs the files that its flags load. *)
let is_in_file =
  let known = Hashtbl.create 1 in
  let is_the_file path = try Os.is_same_file (Unix.stat (in_folder path)) (Unix.stat job.Job.file) with Unix.Unix_error _ -> false in
  fun location -> Hooks.file_of location |> Option.cata (fun path ->
      if not (Hashtbl.mem known path) then Hashtbl.add known path (is_the_file path);
      Hashtbl.find known path) false

let start state =
  let text = Os.read_file job.Job.file in
  let mark = if CString.is_sub "\xef\xbb\xbf" text 0 then 3 else 0 in
  source := String.sub text mark (String.length text - mark);
  send "start" ["path", Json.String job.Job.file; "source", Json.bytes text];
  Messages.start job;
  latest := Some (Hooks.snapshot state, Declared.snapshot None)

let on_parsed sentence =
  if Option.has_some !parsed then failwith "Coq put off running a sentence.";
  parsed := Some (Hooks.as_written sentence);
  target := Stateid.dummy;
  Messages.expect sentence

let on_computed state = match !latest, !parsed with
  | None, _ -> start state
  | Some (before, known), Some syntax when Stateid.equal state !target ->
    let messages = Messages.take state in
    let after = Hooks.snapshot state and now_known = Declared.snapshot (Some known) in
    let span = match Hooks.location_of syntax ~state with
      | Some location -> if is_in_file location then Some (Loc.unloc location) else None
      | None -> Some (Sentence_span.first_after !position !source)
    in
    parsed := None;
    latest := Some (after, now_known);
    span |> Option.iter (fun span ->
        let proofs = Full_names.open_proofs () in
        batch := { Batch.span; syntax; messages; proofs; before; after; snapshots = known, now_known } :: !batch;
        position := snd span;
        incr count;
        if !count mod most_sentences = 0 || heap_words () - !heap_at_batch_start > most_heap_growth then send_batch ())
  | _ -> ()

let span_json location =
  let start, stop = Loc.unloc location in
  Json.Object ["start", Json.Int start; "end", Json.Int stop]

let span_in_file = function Some location when is_in_file location -> span_json location | _ -> Json.Null

(* Null unless a sentence failed as it ran. Coq reports its other errors only by printing them. *)
let error () = match !parsed, Messages.last_error () with
  | Some syntax, Some { Messages.location; text; _ } ->
    let sentence = Hooks.location_of syntax ~state:!target in
    Json.Object ["message", Goals.render text; "span", span_in_file location; "sentence", span_in_file sentence]
  | _ -> Json.Null

let finish () =
  if Option.has_some !latest then begin
    let error = error () in
    send_batch ();
    let printed = List.find Sys.file_exists [Job.stderr_file job.Job.id; Job.stdout_file job.Job.id] in
    let output = Os.read_file ~from:(max 0 ((Unix.stat printed).Unix.st_size - 16 * 1024)) printed in
    let glob = Json.bytes (Os.read_file job.Job.glob) in
    let trees = if Trees.come_later && Job.wants_everything () then !count else 0 in
    send "end" ["sentences", Json.Int !count; "trees", Json.Int trees; "error", error; "output", Json.String output; "glob", glob]
  end

let () =
  Hooks.on_parsed (guarded on_parsed);
  Hooks.on_target (fun state -> target := state);
  Hooks.on_computed (guarded on_computed);
  at_exit (guarded finish);
  Hooks.run_compiler ()
