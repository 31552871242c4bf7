(* Describes items in a fork, so that a crash or an endless loop costs one answer, and so that
   nothing that a printer or a serializer does can reach the compiler's own state. *)

(* What is asked about an item. src/recorder/lines.ts has the same words. *)
type query = Messages | Names | Terms | Goals | Tree | Declarations | Substeps

let queries = [
  Messages, "messages"; Names, "qualified names"; Terms, "terms"; Goals, "goals"; Tree, "syntax tree";
  Declarations, "declarations"; Substeps, "substeps";
]

(* [attempt query answer] is None if [answer] raises, or has killed an earlier fork. *)
type guard = { attempt : 'a. query -> (unit -> 'a) -> 'a option }

(* The fields of an array that the fork shares with its parent. *)
let first_unsent = 0 and current_item = 1 and current_query = 2
let no_query = -1

let shared_array path =
  let descriptor = Unix.(openfile path [O_RDWR; O_CREAT; O_CLOEXEC] 0o600) in
  let array = Unix.map_file descriptor Bigarray.int Bigarray.c_layout true [| 3 |] in
  Unix.close descriptor;
  Bigarray.array1_of_genarray array

let number_of query = CList.index0 (=) query (List.map fst queries)

let set_timer seconds = ignore Unix.(setitimer ITIMER_REAL { it_interval = 0.; it_value = seconds })

(* If memory runs out, the kernel should pick the fork and not a compiler. *)
let volunteer_for_oom_killer () =
  try Os.write (Unix.openfile "/proc/self/oom_score_adj" [Unix.O_WRONLY] 0) "1000" with Unix.Unix_error _ -> ()

let chunk_bytes = 128 * 1024

(* Sends a line for each item, with the fields that [describe] gives and with what was lost. Each
   new fork calls [start], and goes on from the first item that was not sent. *)
let run ~id ~progress_file ~send ~start ~count describe =
  let progress = shared_array progress_file in
  let in_fork deaths () =
    volunteer_for_oom_killer ();
    Sys.set_signal Sys.sigalrm Sys.Signal_default;
    let timeout = Job.sentence_timeout () and chunk = Buffer.create (2 * chunk_bytes) in
    start ();
    for item = progress.{first_unsent} to count - 1 do
      let losses = ref [] in
      let attempt query answer =
        let lose cause = losses := Json.Object ["query", Json.String (List.assoc query queries); cause] :: !losses; None in
        match List.assoc_opt (item, number_of query) deaths with
        | Some code -> lose ("code", Json.Int code)
        | None ->
          progress.{current_item} <- item;
          progress.{current_query} <- number_of query;
          let result = try Some (answer ()) with error -> lose ("message", Goals.render (CErrors.print_no_report error)) in
          progress.{current_query} <- no_query;
          result
      in
      set_timer timeout;
      let fields = describe { attempt } item in
      Buffer.add_string chunk (Job.line id (Json.to_string (Json.Object (fields @ ["losses", Json.List (List.rev !losses)]))));
      if Buffer.length chunk >= chunk_bytes || item = count - 1 then begin
        set_timer 0.;
        send (Buffer.contents chunk);
        Buffer.clear chunk;
        progress.{first_unsent} <- item + 1
      end
    done
  in
  let rec until_done deaths =
    progress.{current_query} <- no_query;
    match Os.exit_code (Os.wait (Os.fork (in_fork deaths))) with
    | 0 -> ()
    | code when progress.{current_query} = no_query -> failwith (Printf.sprintf "A fork ended with code %d." code)
    | code -> until_done (((progress.{current_item}, progress.{current_query}), code) :: deaths)
  in
  progress.{first_unsent} <- 0;
  if count > 0 then until_done []
