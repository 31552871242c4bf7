(* Wraps the APIs whose name or type differs between Coq versions. COQ is the series, as in 816;
   compile.sh sets it. *)

#if COQ >= 812
module Proofs = Vernacstate.Declare
#else
module Proofs = Vernacstate.Proof_global
#endif

(* No other interface gives a plugin the whole stack of nested proofs. Innermost first. *)
let open_proofs = Proofs.get_all_proof_names
let current_proof = Proofs.give_me_the_proof_opt

#if COQ >= 812
let goal_env info = Evd.evar_filtered_env (Global.env ()) info
let print_conclusion env sigma = Printer.pr_letype_env ~goal_concl_style:true env sigma
let print_body env sigma = Printer.pr_leconstr_env ~inctx:true env sigma
#else
let goal_env = Evd.evar_filtered_env
let print_conclusion = Printer.pr_goal_concl_style_env
let print_body = Printer.pr_leconstr_env
#endif

(* From 9.1, [Printing Depth] cuts a term before it reaches a formatter. 9.2 starts with no cut. *)
#if COQ >= 901
let at_full_depth print =
  let depth = Topfmt.get_depth_boxes () in
  let usual = if COQ >= 902 && depth = Some 50 then None else depth in
  Constrextern.set_max_depth None;
  Fun.protect print ~finally:(fun () -> Constrextern.set_max_depth usual)
#else
let at_full_depth print = print ()
#endif

#if COQ >= 813
let shelved proof = Evd.shelf (Proof.data proof).Proof.sigma
let given_up proof = Evar.Set.elements (Evd.given_up (Proof.data proof).Proof.sigma)
#else
let shelved proof = (Proof.data proof).Proof.shelf
let given_up proof = (Proof.data proof).Proof.given_up
#endif

(* Newest first, as (names, body, type). Adjacent hypotheses of the same type are grouped. *)
let hypotheses sigma env =
#if COQ >= 818
  let compacted = Termops.compact_named_context sigma (EConstr.named_context env) in
  let lift term = term in
#else
  let compacted = Termops.compact_named_context (Environ.named_context env) in
  let lift = EConstr.of_constr in
#endif
  let names binders = List.map Context.binder_name binders in
  compacted |> List.map Context.Compacted.Declaration.(function
      | LocalAssum (binders, typ) -> names binders, None, lift typ
      | LocalDef (binders, body, typ) -> names binders, Some (lift body), lift typ)

let abbreviation_or_global ~abbreviation ~global = function
#if COQ >= 816
  | Globnames.Abbrev name -> abbreviation name
#else
  | Globnames.SynDef name -> abbreviation name
#endif
  | Globnames.TrueGlobal reference -> global reference

(* Newest first. *)
#if COQ >= 817
let evar_arguments sigma evar = Evd.expand_existential sigma evar
#elif COQ >= 812
let evar_arguments _ (_, arguments) = arguments
#else
let evar_arguments _ (_, arguments) = Array.to_list arguments
#endif

(* What a sentence does, without its attributes and its controls such as [Time]. *)
#if COQ >= 811
let command_of sentence = sentence.CAst.v.Vernacexpr.expr
#else
let command_of = Vernacprop.under_control
#endif

(* Has Coq report the names that [action] resolves to [output], in place of the file's glob. *)
let with_glob output action =
#if COQ >= 902
  Dumpglob.push_output output;
  let undo = Dumpglob.pop_output in
#elif COQ >= 813
  Dumpglob.push_output output;
  Dumpglob.start_dump_glob ~vfile:"" ~vofile:"";
  let undo () = Dumpglob.end_dump_glob (); Dumpglob.pop_output () in
#else
  Dumpglob.pause ();
  Dumpglob.set_glob_output output;
  Dumpglob.start_dump_glob ~vfile:"" ~vofile:"";
  let undo () = Dumpglob.end_dump_glob (); Dumpglob.continue () in
#endif
  match action () with
  | result -> undo (); result
  | exception error -> undo (); raise error

let resolve_names argument =
#if COQ >= 818
  ignore (Genintern.generic_intern (Genintern.empty_glob_sign ~strict:false (Global.env ())) argument)
#else
  ignore (Genintern.generic_intern (Genintern.empty_glob_sign (Global.env ())) argument)
#endif

(* The global that an abbreviation is only another name for. *)
#if COQ >= 814
let global_behind = Smartlocate.global_of_extended_global
#else
let global_behind reference = try Some (Smartlocate.global_of_extended_global reference) with Not_found -> None
#endif

let body_of constant =
#if COQ >= 811
  Option.map Util.pi1 (Global.body_of_constant Library.indirect_accessor constant)
#else
  Option.map fst (Global.body_of_constant constant)
#endif

let path_of_library name =
#if COQ >= 820
  Result.get_ok (Loadpath.locate_absolute_library name)
#elif COQ >= 811
  Loadpath.try_locate_absolute_library name
#else
  Library.library_full_filename name
#endif
