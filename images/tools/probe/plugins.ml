(* A plugin stays in the process when Coq goes back to before it was loaded, and so may its keywords. *)

#if OCAML >= 408
let count () = List.length (List.filter (fun name -> not (CString.is_sub "Coqtainer" name 0)) (Dynlink.all_units ()))
#else
let count () = 0
#endif

let at_start = count ()

(* Grows with each plugin that is loaded after this one. *)
let loaded () = count () - at_start
