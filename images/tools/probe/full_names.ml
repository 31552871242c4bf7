(* Fully qualified names as they stand once every section is closed. *)

open Names

let rec of_module = function
  | ModPath.MPfile library -> DirPath.to_string library
  | ModPath.MPbound parameter -> Id.to_string (MBId.to_id parameter)
  | ModPath.MPdot (parent, label) -> of_module parent ^ "." ^ Label.to_string label

let within modpath id = of_module modpath ^ "." ^ Id.to_string id

let of_reference = function
  | Globnames.Abbrev name -> Some (within (KerName.modpath name) (Label.to_id (KerName.label name)))
  | Globnames.TrueGlobal global ->
    let named modpath = Some (within modpath (Nametab.basename_of_global global)) in
    match global with
    | GlobRef.VarRef _ -> None
    | GlobRef.ConstRef constant -> named (Constant.modpath constant)
    | GlobRef.IndRef (block, _) | GlobRef.ConstructRef ((block, _), _) -> named (MutInd.modpath block)

(* What [text] stands for here, followed by the globals that it hides. *)
let meanings text =
  let qualid = Libnames.qualid_of_string text in
  let visible = try [Nametab.locate_extended qualid] with Not_found -> [] in
  List.filter_map of_reference (visible @ Nametab.locate_extended_all qualid)

(* Innermost first. No other function gives a plugin the whole stack of nested proofs. *)
let open_proofs () =
  List.map (within (Lib.current_mp ())) ((Vernacstate.Declare.get_all_proof_names [@warning "-3"]) ())
