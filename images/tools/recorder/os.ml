(* Processes and files. *)

external die_with_parent : unit -> unit = "coqtainer_die_with_parent"
external forbid_core_dumps : unit -> unit = "coqtainer_forbid_core_dumps"
external set_pipe_size : Unix.file_descr -> int -> unit = "coqtainer_set_pipe_size"

(* Flushes nothing and runs no [at_exit] function, since in a fork those are the parent's. *)
external exit_at_once : int -> 'a = "coqtainer_exit_at_once"

(* The child ends with its parent, and a crash leaves no core file in the project. *)
let fork child = match Unix.fork () with
  | 0 -> die_with_parent (); forbid_core_dumps (); exit_at_once (try child (); 0 with _ -> 2)
  | pid -> pid

let rec wait pid = try snd (Unix.waitpid [] pid) with Unix.Unix_error (Unix.EINTR, _, _) -> wait pid

(* As a shell reports it: 128 plus the number of the signal, if one ended the process. *)
let exit_code = function
  | Unix.WEXITED code -> code
  | Unix.WSIGNALED signal | Unix.WSTOPPED signal ->
    let numbers = Sys.[sigill, 4; sigabrt, 6; sigbus, 7; sigfpe, 8; sigsegv, 11; sigpipe, 13; sigalrm, 14; sigterm, 15; sigxfsz, 25] in
    128 + (try List.assoc signal numbers with Not_found -> 9)

let read_file ?(from = 0) path =
  let channel = open_in_bin path in
  seek_in channel from;
  let text = really_input_string channel (max 0 (in_channel_length channel - from)) in
  close_in channel;
  text

let rec write ?(from = 0) descriptor text =
  if from < String.length text then
    let written =
      try Unix.single_write_substring descriptor text from (String.length text - from)
      with Unix.Unix_error (Unix.EINTR, _, _) -> 0
    in
    write ~from:(from + written) descriptor text

let is_same_file a b = Unix.(a.st_dev = b.st_dev && a.st_ino = b.st_ino)

let without_stderr action =
  let kept = Unix.dup Unix.stderr and nowhere = Unix.openfile "/dev/null" [Unix.O_WRONLY] 0 in
  Unix.dup2 nowhere Unix.stderr;
  let result = action () in
  Unix.dup2 kept Unix.stderr;
  List.iter Unix.close [kept; nowhere];
  result
