(* Puts sertop into the state that coqc's flags give. Its last release is for 8.20. *)

(* The workers that run [par:] are started with the same flags, and refuse sertop's. *)
let () =
  if Filename.basename Sys.argv.(0) = "sertop" then Array.fill Sys.argv 1 (Array.length Sys.argv - 1) "-q"

#if COQ > 820
let include_folder _ = ()
let bind_folder ~implicit:_ ~recursive:_ _ _ = ()
#elif COQ >= 812
let include_folder folder = Mltop.add_ml_dir folder

let bind_folder ~implicit ~recursive unix_path prefix =
  let coq_path = Libnames.dirpath_of_string prefix in
  Loadpath.add_vo_path { Loadpath.unix_path; coq_path; implicit; recursive; has_ml = not recursive }
#else
#if COQ == 811
open Loadpath
#else
open Mltop
#endif

let include_folder folder = add_coq_path { recursive = false; path_spec = MlPath folder }

let bind_folder ~implicit ~recursive unix_path prefix =
  let coq_path = Libnames.dirpath_of_string prefix in
  let has_ml = if recursive then AddNoML else AddTopML in
  add_coq_path { recursive; path_spec = VoPath { unix_path; coq_path; implicit; has_ml } }
#endif

(* The current folder takes the place of the one that was bound only to name the file. *)
let bind_cwd () =
  Loadpath.remove_load_path "/opt/coqtainer/top";
  bind_folder ~implicit:false ~recursive:false "." ""

#if COQ >= 811 && COQ <= 820
let load_vos () = Flags.load_vos_libraries := true
#else
let load_vos () = ()
#endif

(* These commands must run before the next sentence is parsed. *)
#if COQ >= 811
let classification = Vernacextend.(VtSideff ([], VtNow))
#else
let classification = Vernacextend.(VtSideff [], VtNow)
#endif
