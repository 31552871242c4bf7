(* Collects what the compiler says: Coq's own messages, and any text that a plugin writes straight
   to stdout or stderr. The supervisor has made both of those files. *)

type message = { level : Feedback.level; location : Loc.t option; text : Pp.t }

type stream = { descriptor : Unix.file_descr; path : string; mutable seen : int }

let streams = ref []
let collected = ref []

(* The states that Coq is computing. [Qed] runs the commands inside its proof again. *)
let running = ref Stateid.Set.empty

(* A file that prints more is left to the real compiler, whose output nothing holds back. *)
let most_output = 64 * 1024 * 1024

let catch_up on_text =
  flush stdout;
  flush stderr;
  !streams |> List.iter @@ fun stream ->
  let length = Unix.lseek stream.descriptor 0 Unix.SEEK_CUR in
  if length > most_output then Unix.kill (Unix.getpid ()) Sys.sigxfsz;
  if length > stream.seen then on_text stream;
  stream.seen <- length

let collect_plain_text () = catch_up @@ fun { path; seen; _ } ->
  let text = String.trim (Os.read_file ~from:seen path) in
  if text <> "" then collected := (None, { level = Feedback.Notice; location = None; text = Pp.str text }) :: !collected

(* coqc says why a [Fail] failed only in test mode. So that is on during such a sentence, but not
   for what is printed. *)
let is_testing = ref false

let set_testing is_on = is_testing := is_on; Hooks.test_mode := is_on
let expect sentence = if Hooks.is_a_test sentence && not !Hooks.test_mode then set_testing true

let print feedback text =
  if not !is_testing then Coqloop.coqloop_feed feedback
  else if not (!Flags.quiet && CString.is_sub "The command has indeed failed" (Pp.string_of_ppcmds text) 0) then
    Flags.without_option Hooks.test_mode Coqloop.coqloop_feed feedback

let on_feedback ({ Feedback.span_id = state; contents; _ } as feedback) =
  match contents, Hooks.message_in feedback with
  | Feedback.ProcessingIn _, _ -> running := Stateid.Set.add state !running
  | Feedback.Processed, _ -> running := Stateid.Set.remove state !running
  | _, None -> ()
  | _, Some (level, location, text) ->
    collect_plain_text ();
    let owner = if Stateid.Set.mem state !running then Some state else None in
    collected := (owner, { level; location; text }) :: !collected;
    print feedback text;
    catch_up ignore

(* Feeders are numbered in order. From 8.11, the compiler adds one for its start before this one. *)
let printing_feeder =
  let ours = Feedback.add_feeder ignore in
  Feedback.del_feeder ours;
#if COQ >= 811
  ours + 2
#else
  ours + 1
#endif

(* Takes the printing feeder's place, which is the only way to tell its output from a plugin's. *)
let start { Job.id; _ } =
  let stream descriptor path = if Sys.file_exists path then [{ descriptor; path; seen = 0 }] else [] in
  streams := stream Unix.stdout (Job.stdout_file id) @ stream Unix.stderr (Job.stderr_file id);
  catch_up ignore;
  Feedback.del_feeder printing_feeder;
  ignore (Feedback.add_feeder on_feedback)

(* The messages since the last call that belong to the sentence that leads to [state]. *)
let take state =
  if !is_testing then set_testing false;
  collect_plain_text ();
  let is_own (owner, _) = Option.cata (Stateid.equal state) true owner in
  let own = List.rev_map snd (List.filter is_own !collected) in
  collected := [];
  own

let last_error () = List.find_opt (fun { level; _ } -> level = Feedback.Error) (List.map snd !collected)

let to_json { level; text; _ } =
  let level = Feedback.(match level with
      | Debug -> "debug" | Info -> "info" | Notice -> "notice" | Warning -> "warning" | Error -> "error")
  in
  Json.Object ["level", Json.String level; "text", Goals.render text]
