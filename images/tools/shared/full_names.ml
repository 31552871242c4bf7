(* Fully qualified names as they stand once every section is closed. *)

open Names

(* Two functors may have parameters of the same name, and Coq keeps no link from one to its functor. *)
let functors = ref MBImap.empty
let last_module = ref (ModPath.MPfile DirPath.empty)

(* Must be called after each sentence, so that a parameter is first seen as its functor opens. *)
let note_parameters () =
  let current = Lib.current_mp () in
  if current != !last_module && Objects.root current != current then
    Objects.all_in Objects.is_in_parameter |> List.iter (fun { Objects.modpath; _ } -> match Objects.root modpath with
        | ModPath.MPbound parameter when not (MBImap.mem parameter !functors) -> functors := MBImap.add parameter current !functors
        | _ -> ());
  last_module := current

let rec of_module = function
  | ModPath.MPfile library -> DirPath.to_string library
  | ModPath.MPdot (parent, label) -> of_module parent ^ "." ^ Label.to_string label
  | ModPath.MPbound parameter ->
    (try of_module (MBImap.find parameter !functors) ^ "." with Not_found -> "") ^ Id.to_string (MBId.to_id parameter)

let within modpath id = of_module modpath ^ "." ^ Id.to_string id

let of_constant constant = within (Constant.modpath constant) (Label.to_id (Constant.label constant))

(* Uses the environment, which also has what the name table hides, such as the body of a functor. *)
let definition_of env (block, index) = (Environ.lookup_mind block env).Declarations.mind_packets.(index)

let of_inductive env inductive =
  within (MutInd.modpath (fst inductive)) (definition_of env inductive).Declarations.mind_typename

let of_constructor env (inductive, number) =
  within (MutInd.modpath (fst inductive)) (definition_of env inductive).Declarations.mind_consnames.(number - 1)

let of_global env = function
  | GlobRef.VarRef _ -> None
  | GlobRef.ConstRef constant -> Some (of_constant constant)
  | GlobRef.IndRef inductive -> Some (of_inductive env inductive)
  | GlobRef.ConstructRef constructor -> Some (of_constructor env constructor)

(* An abbreviation that is only another name for a global stands for that global. *)
let of_reference reference =
  let abbreviation name = match Option.bind (Compat.global_behind reference) (of_global (Global.env ())) with
    | None -> Some (within (KerName.modpath name) (Label.to_id (KerName.label name)))
    | global -> global
  in
  try Compat.abbreviation_or_global ~abbreviation ~global:(of_global (Global.env ())) reference with Not_found -> None

let meaning qualid = try of_reference (Nametab.locate_extended qualid) with Not_found -> None

(* The global that [text] refers to here, followed by the globals that it shadows. *)
let meanings text =
  let qualid = Libnames.qualid_of_string text in
  Option.List.cons (meaning qualid) (CList.map_filter of_reference (Nametab.locate_extended_all qualid))

let open_proofs () = List.map (within (Lib.current_mp ())) (Compat.open_proofs ())
