(* Fully qualified names as they stand once every section is closed. *)

open Names

let rec of_module = function
  | ModPath.MPfile library -> DirPath.to_string library
  | ModPath.MPbound parameter -> Id.to_string (MBId.to_id parameter)
  | ModPath.MPdot (parent, label) -> of_module parent ^ "." ^ Label.to_string label

let within modpath id = of_module modpath ^ "." ^ Id.to_string id

let of_constant constant = within (Constant.modpath constant) (Label.to_id (Constant.label constant))

(* Uses the environment, which also has what the name table hides, such as the body of a functor. *)
let definition_of env (block, index) = (Environ.lookup_mind block env).Declarations.mind_packets.(index)

let of_inductive env inductive =
  within (MutInd.modpath (fst inductive)) (definition_of env inductive).Declarations.mind_typename

let of_constructor env (inductive, number) =
  within (MutInd.modpath (fst inductive)) (definition_of env inductive).Declarations.mind_consnames.(number - 1)

let of_reference env =
  Compat.abbreviation_or_global
    ~abbreviation:(fun name -> Some (within (KerName.modpath name) (Label.to_id (KerName.label name))))
    ~global:(function
        | GlobRef.VarRef _ -> None
        | GlobRef.ConstRef constant -> Some (of_constant constant)
        | GlobRef.IndRef inductive -> Some (of_inductive env inductive)
        | GlobRef.ConstructRef constructor -> Some (of_constructor env constructor))

(* The global that [text] refers to here, followed by the globals that it shadows. *)
let meanings text =
  let qualid = Libnames.qualid_of_string text in
  let visible = try [Nametab.locate_extended qualid] with Not_found -> [] in
  let named reference = try of_reference (Global.env ()) reference with Not_found -> None in
  CList.map_filter named (visible @ Nametab.locate_extended_all qualid)

let open_proofs () = List.map (within (Lib.current_mp ())) (Compat.open_proofs ())
