(* Usage: supervisor REAL-COMPILER [compile] ARGUMENT...

   Runs the recording compiler and holds back its output. Unless that succeeds, this process becomes
   the real compiler, so every failure that a build sees is the real compiler's own. *)

let command = List.tl (Array.to_list Sys.argv)
let real = List.hd command
let arguments = if Filename.basename real = "rocq.real" then List.tl (List.tl command) else List.tl command
let become_real () = Unix.execv real (Array.of_list command)

(* The flags that take the name of a .v file, and those with which Coq does not run the proofs. *)
let names_a_source flag =
  List.mem flag ["-l"; "-lv"; "-load-vernac-source"; "-load-vernac-source-verbose"; "-init-file"; "-topfile"]
let skips_proofs flag = List.mem flag ["-vos"; "-vio"; "-quick"]

let rec sources = function
  | flag :: _ :: rest when names_a_source flag -> sources rest
  | word :: rest when Filename.check_suffix word ".v" -> word :: sources rest
  | _ :: rest -> sources rest
  | [] -> []

let rec last_value flag = function
  | word :: value :: rest when word = flag -> (match last_value flag rest with None -> Some value | later -> later)
  | _ :: rest -> last_value flag rest
  | [] -> None

(* The references come from the glob, so a build that wants none gets a temporary one. *)
let with_glob id = List.concat @@ List.map (function
    | "-noglob" | "-no-glob" -> ["-dump-glob"; Job.scratch id "glob"]
    | word -> [word]) arguments

let glob_of file arguments = match last_value "-dump-glob" arguments, last_value "-o" arguments with
  | Some glob, _ -> glob
  | None, Some output -> Filename.remove_extension output ^ ".glob"
  | None, None -> Filename.remove_extension file ^ ".glob"

let redirect descriptor path = Unix.(dup2 (openfile path [O_WRONLY; O_CREAT; O_CLOEXEC] 0o600) descriptor)

let start_recorder id arguments = Os.fork @@ fun () ->
  let is_merged = Os.is_same_file (Unix.fstat Unix.stdout) (Unix.fstat Unix.stderr) in
  redirect Unix.stdout (Job.stdout_file id);
  if is_merged then Unix.dup2 Unix.stdout Unix.stderr else redirect Unix.stderr (Job.stderr_file id);
  Unix.execv Installed.recorder (Array.of_list (Installed.recorder :: arguments))

let clean_up id =
  Array.iter (fun name -> Sys.remove (Job.scratch id name)) (Sys.readdir (Job.folder id));
  Unix.rmdir (Job.folder id)

(* The host sends SIGUSR1 when the file's time is up. If the recorder has used none of that time,
   the real compiler would do no better. *)
let on_timeout id recorder _ =
  if Sys.file_exists (Job.progress_file id) then Unix.kill recorder Sys.sigalrm
  else (Unix.kill recorder Sys.sigkill; clean_up id; Unix.kill id Sys.sigkill)

(* Returns the output, if the compilation succeeded. *)
let record id file =
  let arguments = with_glob id in
  Job.save { Job.id; cwd = Sys.getcwd (); file; glob = glob_of file arguments };
  let recorder = start_recorder id arguments in
  Sys.set_signal Sys.sigusr1 (Sys.Signal_handle (on_timeout id recorder));
  let code = Os.exit_code (Os.wait recorder) in
  Sys.set_signal Sys.sigusr1 Sys.Signal_default;
  (try Job.send (Job.line id (Printf.sprintf {|{"type":"exit","code":%d}|} code)) with Unix.Unix_error _ -> ());
  let held path = if Sys.file_exists path then Os.read_file path else "" in
  if code = 0 then Some (held (Job.stdout_file id), held (Job.stderr_file id)) else None

let () = match sources arguments with
  | [file] when not (List.exists skips_proofs arguments) ->
    let id = Unix.getpid () in
    let output = try Unix.mkdir (Job.folder id) 0o700; record id file with _ -> None in
    (try clean_up id with _ -> ());
    (match output with
     | Some (out, err) -> Os.write Unix.stdout out; Os.write Unix.stderr err
     | None -> become_real ())
  | _ -> become_real ()
