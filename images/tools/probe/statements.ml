(* What a compiled library states, to tell whether a change elsewhere has altered it. *)

open Names
open Declarations

(* Needs no environment, which lacks what is inside a functor. *)
let spell _ global =
  let of_name name = Full_names.within (KerName.modpath name) (Label.to_id (KerName.label name)) in
  match global with
  | GlobRef.VarRef id -> Id.to_string id
  | GlobRef.ConstRef constant -> of_name (Constant.canonical constant)
  | GlobRef.IndRef (block, i) -> Printf.sprintf "%s %d" (of_name (MutInd.canonical block)) i
  | GlobRef.ConstructRef ((block, i), j) -> Printf.sprintf "%s %d %d" (of_name (MutInd.canonical block)) i j

(* Equal for terms that differ only in bound names and universes. *)
let key_of terms = Json.String (Terms.key_of ~global:spell (Global.env ()) (Term.applist (Constr.mkProp, terms)))

(* Tactics such as [intros] read bound names, even those that Coq does not print. *)
let key_with_binders terms =
  Json.String (Terms.digest_of { Terms.as_in_coq with Terms.global = spell } (Global.env ()) (Term.applist (Constr.mkProp, terms)))

(* Its name and its type depend on how a tactic or [Program] has found a proof. *)
let is_incidental label =
  Declared.is_auxiliary label || CString.string_contains ~where:(Label.to_string label) ~what:"_obligation_"

let transparent_body entry = match entry.const_body with
#if COQ >= 814
  | Def body -> Some body
#else
  | Def body -> Some (Mod_subst.force_constr body)
#endif
  | _ -> None

let signature_of body =
#if COQ >= 901
  Mod_declarations.mod_type body
#else
  body.mod_type
#endif

let describe_axioms globals = Option.cata Json.strings Json.Null (Axioms.of_globals globals)

(* The definition of a proposition or of a type is part of every statement that uses it. *)
let of_constant ~is_loaded modpath label entry =
  let typ = entry.const_type in
  let defines_type = Term.isArity typ || is_loaded && Reduction.is_arity (Global.env ()) typ in
  let axioms () = describe_axioms (GlobRef.Set_env.singleton (GlobRef.ConstRef (Global.constant_of_delta_kn (KerName.make modpath label)))) in
  typ :: (if defines_type then Option.List.cons (transparent_body entry) [] else []), if is_loaded then axioms () else Json.Null

(* [is_loaded] is false inside functors and module types. *)
let rec of_signature ~is_loaded modpath = function
  | MoreFunctor (_, _, rest) -> of_signature ~is_loaded:false modpath rest
  | NoFunctor fields -> fields |> CList.map_append @@ fun (label, field) ->
    let statement (terms, axioms) =
      [Json.Object ["name", Json.String (Full_names.within modpath (Label.to_id label)); "key", key_of terms; "axioms", axioms]]
    in
    match field with
    | SFBconst entry when not (is_incidental label) -> statement (of_constant ~is_loaded modpath label entry)
    | SFBmind block -> statement (CList.map_append Dependencies.terms_of_inductive (Array.to_list block.mind_packets), Json.Null)
    | SFBmodule body -> of_signature ~is_loaded (ModPath.MPdot (modpath, label)) (signature_of body)
    | SFBmodtype body -> of_signature ~is_loaded:false (ModPath.MPdot (modpath, label)) (signature_of body)
    | _ -> []

let of_library name =
  let library = ModPath.MPfile (Libnames.dirpath_of_string name) in
  Json.List (of_signature ~is_loaded:true library (signature_of (Global.lookup_module library)))
