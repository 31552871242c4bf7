(* One compiler call that is being recorded, as the supervisor and the recording compiler see it.
   src/recorder/commands.ts sets the variables. *)

type t = {
  id : int;  (* the supervisor's process id *)
  cwd : string;
  file : string;  (* as the command line has it *)
  glob : string;
}

let wants_everything () = Sys.getenv "COQTAINER_RECORD_DETAIL" = "full"
let splits_tactics () = Sys.getenv_opt "COQTAINER_RECORD_SUBSTEPS" = Some "true"
let sentence_timeout () = float_of_string (Sys.getenv "COQTAINER_RECORD_TIMEOUT")

let folder id = Printf.sprintf "/tmp/.recording-%d" id
let scratch id name = Filename.concat (folder id) name

(* Where the compiler's output is held. There is only the first if both streams go to one place. *)
let stdout_file id = scratch id "stdout"
let stderr_file id = scratch id "stderr"

(* Exists once the recorder has spent any time of its own on the file. *)
let progress_file id = scratch id "progress"

let save job =
  let channel = open_out_bin (scratch job.id "job") in
  output_value channel job;
  close_out channel

let load () : t = Marshal.from_string (Os.read_file (scratch (Unix.getppid ()) "job")) 0

let line id json = Printf.sprintf "%d %s\n" id json

(* Many compilers share the pipe, so each locks it. The first newline ends any line that a killed
   writer has left unfinished. This fails, and does not wait, if nothing reads the pipe. *)
let send lines =
  let descriptor = Unix.(openfile (Sys.getenv "COQTAINER_RECORD_PIPE") [O_WRONLY; O_APPEND; O_NONBLOCK; O_CLOEXEC] 0) in
  let on_broken_pipe = Sys.signal Sys.sigpipe Sys.Signal_ignore in
  let clean_up () = Unix.close descriptor; Sys.set_signal Sys.sigpipe on_broken_pipe in
  try
    Unix.clear_nonblock descriptor;
    Os.set_pipe_size descriptor (1 lsl 20);
    Unix.lockf descriptor Unix.F_LOCK 0;
    Os.write descriptor ("\n" ^ lines);
    clean_up ()
  with error -> clean_up (); raise error
