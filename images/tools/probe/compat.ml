(* Wraps the APIs whose name or type differs between Coq versions. COQ is the series, as in 816;
   install.sh sets it. *)

[@@@warning "-3"]

(* No other interface gives a plugin the whole stack of nested proofs. Innermost first. *)
let open_proofs = Vernacstate.Declare.get_all_proof_names
let current_proof = Vernacstate.Declare.give_me_the_proof_opt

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
#else
let evar_arguments _ (_, arguments) = arguments
#endif

(* None if Coq keeps no syntax tree for the sentence, as for the end of a nested proof. *)
let sentence_at state =
  Stm.get_ast ~doc:(Stm.get_doc 0) (Stateid.of_int state)
  |> Option.map (fun sentence -> sentence.CAst.v.Vernacexpr.expr)

(* Only sertop needs these, and its last release is for 8.20. *)
#if COQ <= 820
let include_folder folder = Mltop.add_ml_dir folder

let bind_folder ~implicit ~recursive unix_path prefix =
  let coq_path = Libnames.dirpath_of_string prefix in
  Loadpath.add_vo_path { Loadpath.unix_path; coq_path; implicit; recursive; has_ml = not recursive }
#else
let include_folder _ = ()
let bind_folder ~implicit:_ ~recursive:_ _ _ = ()
#endif
