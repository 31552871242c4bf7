(* What a sentence or a library declares. src/coq/declared.ts reads the result. *)

open Names

(* What is compared between two sentences. Taking one is cheap, and changes nothing. *)
type 'objects snapshot = {
  env : Environ.env;
  objects : 'objects;
  modpath : ModPath.t;
  sections : int;
  libraries : DirPath.t list;
  proofs : Id.t list;  (* those that were opened since none was open, the outermost first *)
}

(* Nothing counts as declared until the outermost proof ends. Until then Coq has temporary constants
   for [abstract], and cannot give the term of a nested proof. *)
let snapshot previous =
  let objects = Lib.contents () and proofs = List.rev (Compat.open_proofs ()) in
  match previous with
  | Some previous when proofs <> [] && previous.proofs <> [] ->
    { previous with proofs = previous.proofs @ CList.subtract Id.equal proofs previous.proofs }
  | Some previous when previous.objects == objects -> { previous with proofs }
  | _ ->
    Full_names.note_parameters ();
    let libraries = Library.loaded_libraries () in
    { env = Global.env (); objects; modpath = Lib.current_mp (); sections = Lib.sections_depth (); libraries; proofs }

let depth_of { modpath; sections; _ } =
  let rec modules = function ModPath.MPdot (parent, _) -> 1 + modules parent | _ -> 0 in
  modules modpath + sections

let name_of { Objects.modpath; id; _ } = KerName.make modpath (Label.of_id id)
let constant_of item = Global.constant_of_delta_kn (name_of item)
let constants_among = CList.map_filter (fun item -> if item.Objects.kind = Objects.Constant then Some (constant_of item) else None)

let kind_of_constant item =
#if COQ >= 812
  let open Decls in
  match Dumpglob.constant_kind (constant_of item) with
#elif COQ == 811
  let open Decls in
  match Obj.obj (Obj.field item.Objects.payload 0) with
#else
  let open Decl_kinds in
  match Decls.constant_kind (constant_of item) with
#endif
  | IsProof _ | IsAssumption Logical -> "theorem"
  | IsDefinition Instance -> "instance"
  | IsDefinition (StructureComponent | Method) -> "projection"
  | _ | exception Not_found -> "definition"

(* Equal for statements that differ only in their bound names, and in the modules that their globals
   are in, as those of a moved file or of a fork do. *)
let key_of env statement =
  let last_part name = List.hd (List.rev (String.split_on_char '.' name)) in
  Terms.key_of ~global:(fun env global -> last_part (Terms.as_in_coq.Terms.global env global)) env statement

(* Only a global that [is_new] accepts gets its dependencies, and only one that [is_final] accepts
   its type, since the end of a section changes that. *)
let describe ~is_new ~is_final ~keys items =
  let env = Global.env () in
  let of_constant = Dependencies.of_constants (List.filter (fun each -> is_new (GlobRef.ConstRef each)) (constants_among items)) in
  let entry name kind fields = Json.Object (("name", Json.String name) :: ("kind", Json.String kind) :: fields) in
  let global reference kind dependencies =
    let name = Option.get (Full_names.of_global env reference) in
    let dependencies = if is_new reference then Some (Lazy.force dependencies) else None in
    let is_axiom = match reference, dependencies with
      | GlobRef.ConstRef constant, Some { Dependencies.assumes; _ } ->
        List.mem name assumes && not (Declareops.constant_has_body (Global.lookup_constant constant))
      | _ -> false
    in
    let typed () =
      let typ = fst (Typeops.type_of_global_in_context env reference) in
      let printed = Compat.at_full_depth (fun () -> Goals.render (Printer.pr_ltype_env env (Evd.from_env env) typ)) in
      ("type", printed) :: (if keys && GlobRef.(match reference with ConstRef _ -> true | _ -> false) then ["key", Json.String (key_of env typ)] else [])
    in
    let resting_on { Dependencies.needs; assumes } = ["needs", Json.strings (Dependencies.names_of env needs); "assumes", Json.strings assumes] in
    entry name (if is_axiom then "axiom" else kind) (Option.cata resting_on [] dependencies @ (if is_final reference then typed () else []))
  in
  let of_block block =
    let first = lazy { Dependencies.needs = GlobRef.Set_env.singleton (GlobRef.IndRef (block, 0)); assumes = [] } in
    let of_type i packet =
      global (GlobRef.IndRef (block, i)) "inductive" (if i = 0 then lazy (Dependencies.of_block block) else first)
      :: CList.init (Array.length packet.Declarations.mind_consnames) (fun j -> global (GlobRef.ConstructRef ((block, i), j + 1)) "constructor" first)
    in
    List.concat (List.mapi of_type (Array.to_list (Global.lookup_mind block).Declarations.mind_packets))
  in
  items |> CList.map_append @@ fun ({ Objects.kind; modpath; id; _ } as item) -> match kind with
  | Objects.Constant -> [global (GlobRef.ConstRef (constant_of item)) (kind_of_constant item) (lazy (of_constant (constant_of item)))]
  | Objects.Inductive -> of_block (Global.mind_of_delta_kn (name_of item))
  | Objects.Abbreviation -> [entry (Full_names.within modpath id) "abbreviation" []]
  | Objects.Ltac -> [entry (Full_names.within modpath id) "ltac" []]
  | Objects.Module | Objects.Include -> []

let of_library name =
  let library = ModPath.MPfile (Libnames.dirpath_of_string name) and always _ = true in
  Json.List (describe ~is_new:always ~is_final:always ~keys:false (Objects.all_in (Objects.is_within library)))

(* Some versions take a failed lookup for an anomaly. *)
let is_in { env; _ } global =
  let look_up = function
    | GlobRef.ConstRef constant -> ignore (Environ.lookup_constant constant env)
    | GlobRef.IndRef (block, _) | GlobRef.ConstructRef ((block, _), _) -> ignore (Environ.lookup_mind block env)
    | GlobRef.VarRef id -> ignore (Environ.lookup_named id env)
  in
  try look_up global; true with _ -> false

(* The end of a module or section lists again all that outlives it. *)
let items_between ~restore before after =
  let all_in is_wanted = restore (); Objects.all_in is_wanted in
  let contents ({ Objects.kind; modpath; id; _ } as item) = match kind with
    | Objects.Module -> all_in (Objects.is_within (ModPath.MPdot (modpath, Label.of_id id)))
    | Objects.Include -> all_in (Objects.is_within modpath)
    | _ -> [item]
  in
  let has_opened_module = not (Objects.is_within after.modpath before.modpath) in
  (if has_opened_module then all_in Objects.is_in_parameter else [])
  @ CList.map_append contents (Objects.added ~has_closed:(depth_of after < depth_of before) before.objects after.objects)

(* The name of the program that a constant is, or is an obligation of. *)
let program_of constant =
  let name = Full_names.of_constant constant in
  try String.sub name 0 (CString.string_index_from name 0 "_obligation_") with Not_found -> name

(* Whether a tactic has made it for its own use, as [abstract] does. *)
let is_auxiliary label =
  let name = Label.to_string label in
  List.exists (fun what -> CString.string_contains ~where:name ~what) ["_subproof"; "_subterm"; "internal_"]

(* [made] has the constants that the closing command has declared. *)
let closed_proof ~terms ~before ~made id =
  let env = Global.env () in
  let describe ~is_helper needs body = Json.Object [
      "name", Json.String (Full_names.within (Lib.current_mp ()) id);
      "needs", Json.strings needs;
      "uses", Option.cata (fun body -> Json.strings (Dependencies.uses ~is_helper body)) Json.Null body;
      "term", Option.cata (fun body -> Json.String (Terms.table_of Terms.as_in_coq env body)) Json.Null (if terms then body else None);
    ] in
  let is_helper constant = is_auxiliary (Constant.label constant) && List.exists (Constant.UserOrd.equal constant) made in
  let is_let = not (is_in before (GlobRef.VarRef id)) && is_in { before with env } (GlobRef.VarRef id) in
  (* If none has its name, the closing command has given it another. *)
  match List.filter (fun constant -> Id.equal id (Label.to_id (Constant.label constant))) made @ List.rev made with
  | _ when is_let ->
    let body = Context.Named.Declaration.get_value (Global.lookup_named id) in
    Some (describe ~is_helper Dependencies.(names_of env (globals_in (Option.List.cons body []))) body)
  | own :: _ ->
    let is_helper constant = is_helper constant || program_of constant = program_of own in
    Some (describe ~is_helper [Full_names.of_constant own] (Compat.body_of own))
  | [] -> None

let libraries_sent = ref 0

let new_libraries ~restore before after =
  (* Any state will do, unless the file has changed its load path. *)
  let path_of name = try Compat.path_of_library name with _ -> restore (); Compat.path_of_library name in
  let earlier = List.length before.libraries and sent = min !libraries_sent (List.length before.libraries) in
  let describe i name = Json.Object [
      "name", Json.String (DirPath.to_string name);
      "path", Json.String (path_of name);
      "preloaded", Json.bool (sent + i < earlier);
    ] in
  List.mapi describe (CList.skipn (min sent (List.length after.libraries)) after.libraries)

(* [restore] goes to the state after the sentence, which is slow if notations differ. The result is
   null for most tactics. *)
let between ~restore ~terms ~references before after =
  let has_new_libraries = List.compare_length_with after.libraries !libraries_sent <> 0 in
  let ended = if after.proofs = [] then before.proofs else [] in
  if before.objects == after.objects && not has_new_libraries && references = [] then Json.Null
  else begin
    let items = items_between ~restore before after in
    if ended <> [] || List.exists Objects.(fun { kind; _ } -> kind = Constant || kind = Inductive) items then restore ();
    let is_new global = not (is_in before global) in
    let is_final global = after.sections = 0 && (before.sections > 0 || is_new global) in
    let made = List.filter (fun constant -> is_new (GlobRef.ConstRef constant)) (constants_among items) in
    let result = Json.Object [
        "depth", Json.Int (depth_of after);
        "declarations", Json.List (describe ~is_new ~is_final ~keys:true items);
        "proofs", Json.List (CList.map_filter (closed_proof ~terms ~before ~made) ended);
        "libraries", Json.List (if has_new_libraries then new_libraries ~restore before after else []);
        "references", Json.List references;
      ] in
    libraries_sent := List.length after.libraries;
    result
  end
