(* What some sentences have done to the kernel, for the judge. src/coq/kernel.ts reads the result. *)

open Names
open Declarations
module Variable = Context.Named.Declaration

let started = ref None

let start () = started := Some (Declared.snapshot None)

(* The transparent bodies in the last reply, and in the one that was kept. *)
let bodies = ref []
let kept_bodies = ref []

let keep_bodies () = kept_bodies := !bodies

(* The two terms come from different branches, and so may have universes that this one lacks. *)
let is_convertible ~kept name =
  let env = Global.env () and a = List.assoc kept !kept_bodies and b = List.assoc name !bodies in
  let check_universes = Universes.Levels.for_all Univ.Level.is_set (Vars.universes_of_constr a) in
  let env = if check_universes then env else Environ.set_typing_flags { (Environ.typing_flags env) with check_universes } env in
  (* A lookup fails for an opaque helper of the other branch, which nothing here is convertible with. *)
  let is_known = GlobRef.Set_env.for_all (Declared.is_in (Declared.snapshot None)) (Dependencies.globals_in [a]) in
  Json.bool (try Reductionops.is_conv env (Evd.from_env env) (EConstr.of_constr a) (EConstr.of_constr b) with _ when not is_known -> false)

(* Two scripts may give one name to different helpers. *)
let without_helpers ~is_new body =
  let env = Global.env () in
  let rec unfold term = match Constr.kind term with
    | Constr.Const (constant, _ as applied) when is_new (GlobRef.ConstRef constant) ->
      Option.cata unfold term (Environ.constant_opt_value_in env applied)
    | _ -> Constr.map unfold term
  in
  if GlobRef.Set_env.exists is_new (Dependencies.globals_in [body]) then unfold body else body

(* [variables] are those of the open sections that it uses, and [needs] leads to its axioms. *)
type declaration = {
  name : string;
  global : GlobRef.t;
  statement : Constr.t list;
  body : Constr.t option;
  variables : Constr.named_context;
  needs : GlobRef.Set_env.t;
}

let of_global global ~more ~body variables =
  let env = Global.env () in
  let statement = fst (Typeops.type_of_global_in_context env global) :: more in
  { name = Option.get (Full_names.of_global env global); global; statement; body; variables; needs = GlobRef.Set_env.singleton global }

let of_constant constant =
  let entry = Global.lookup_constant constant in
  of_global (GlobRef.ConstRef constant) ~more:[] ~body:(Statements.transparent_body entry) entry.const_hyps

let of_block block =
  let { mind_packets; mind_hyps; _ } = Global.lookup_mind block in
  let of_type i packet =
    let constructor j = of_global (GlobRef.ConstructRef ((block, i), j + 1)) ~more:[] ~body:None mind_hyps in
    of_global (GlobRef.IndRef (block, i)) ~more:(Dependencies.terms_of_inductive packet) ~body:None mind_hyps
    :: CList.init (Array.length packet.mind_consnames) constructor
  in
  List.concat (List.mapi of_type (Array.to_list mind_packets))

let of_variable variable =
  let env = Global.env () and id = Variable.get_id variable and terms = Dependencies.terms_in_section [variable] in
  let used = Environ.really_needed env (Environ.global_vars_set env (Term.applist (Constr.mkProp, terms))) in
  let variables = List.filter (fun each -> Id.Set.mem (Variable.get_id each) used) (Environ.named_context env) in
  {
    name = Full_names.within (Lib.current_mp ()) id;
    global = GlobRef.VarRef id;
    statement = [Variable.get_type variable];
    body = Variable.get_value variable;
    variables;
    needs = Dependencies.globals_in (terms @ Dependencies.terms_in_section variables);
  }

let describe ~axioms_of { name; global; statement; body; variables; needs } =
  let name_of variable = Id.to_string (Variable.get_id variable) in
  let types = ("", List.hd statement) :: List.map (fun each -> name_of each, Variable.get_type each) variables in
  Json.Object [
    "name", Json.String name;
    "type", Statements.key_of statement;
    "body", Option.cata (fun body -> Statements.key_of [body]) Json.Null body;
    "withBinders", Statements.key_with_binders (Option.List.cons body statement);
    "hypotheses", Json.strings (List.rev_map name_of (List.filter Variable.is_local_assum variables));
    "constraints", Universes.describe_among (Universes.env_for global) types;
    "axioms", axioms_of needs;
    "typeAxioms", axioms_of (Dependencies.globals_in statement);
  ]

let describe_library name = Json.Object ["name", Json.String (DirPath.to_string name); "path", Json.String (Compat.path_of_library name)]

(* An axiom's name starts with that of its library, unless it is from this file. *)
let describe_axiom libraries name =
  let holds library = CString.is_sub (DirPath.to_string library ^ ".") name 0 in
  let by_length a b = compare (List.length (DirPath.repr b)) (List.length (DirPath.repr a)) in
  let library = match List.sort by_length (List.filter holds (Global.current_dirpath () :: libraries)) with
    | library :: _ when not (DirPath.equal library (Global.current_dirpath ())) -> describe_library library
    | _ -> Json.Null
  in
  Json.Object ["name", Json.String name; "library", library]

(* Whether they are used or not. *)
let axioms_loaded ~is_new libraries =
  let is_wanted modpath = List.exists (fun library -> Objects.is_within (ModPath.MPfile library) modpath) libraries in
  let note constant entry found = match entry.const_body with
    | Undef _ when is_new (GlobRef.ConstRef constant) && is_wanted (Constant.modpath constant) && not (Dependencies.may_be_sealed constant) ->
      Full_names.of_constant constant :: found
    | _ -> found
  in
  if libraries = [] then [] else Environ.fold_constants note (Global.env ()) []

let since_start () =
  let before = Option.get !started and after = Declared.snapshot None in
  let is_new global = not (Declared.is_in before global) in
  let items = Declared.items_between ~restore:ignore before after in
  let of_item item = match item.Objects.kind with
    | Objects.Constant when is_new (GlobRef.ConstRef (Declared.constant_of item)) -> [of_constant (Declared.constant_of item)]
    | Objects.Inductive -> List.filter (fun each -> is_new each.global) (of_block (Global.mind_of_delta_kn (Declared.name_of item)))
    | _ -> []
  in
  let variables = List.filter (fun each -> is_new (GlobRef.VarRef (Variable.get_id each))) (Global.named_context ()) in
  let declarations =
    CList.map_append of_item items @ List.rev_map of_variable variables
    |> List.map (fun each -> { each with body = Option.map (without_helpers ~is_new) each.body })
  in
  bodies := CList.map_filter (fun { name; body; _ } -> Option.map (fun body -> name, body) body) declarations;
  let named kind = Json.strings (CList.map_filter (fun each ->
      if each.Objects.kind = kind then Some (Full_names.within each.Objects.modpath each.Objects.id) else None) items) in
  let loaded = CList.skipn (List.length before.Declared.libraries) after.Declared.libraries in
  let describe_axioms names = Json.List (List.map (describe_axiom after.Declared.libraries) names) in
  let axioms_of globals = Option.cata describe_axioms Json.Null (Axioms.of_globals globals) in
  let statements = CList.map_append (fun each -> each.statement) declarations in
  Json.Object [
    "declarations", Json.List (List.map (describe ~axioms_of) declarations);
    "tactics", named Objects.Ltac;
    "abbreviations", named Objects.Abbreviation;
    "libraries", Json.List (List.map describe_library loaded);
    "loadedAxioms", describe_axioms (axioms_loaded ~is_new loaded);
    "universes", Universes.describe_added ~before:(Environ.universes before.Declared.env) ~declared:statements;
  ]
