(* What a declaration rests on directly. Following these gives what [Print Assumptions] lists. For
   an extraction, src/extract/declarations/link.ts does that, so that Coq need not load the proofs
   of every library for every file. *)

open Names
open Declarations

let globals_in terms =
  let found = ref GlobRef.Set_env.empty and pending = Stack.create () and seen = Sharing.create () in
  let note global = found := GlobRef.Set_env.add global !found in
  let push term = if not (Constr.isRel term) then Stack.push term pending in
  let visit term k =
    Constr.iter push term;
    k @@ match Constr.kind term with
    | Constr.Const (constant, _) -> note (GlobRef.ConstRef constant)
    | Constr.Ind (inductive, _) -> note (GlobRef.IndRef inductive)
    | Constr.Construct (constructor, _) -> note (GlobRef.ConstructRef constructor)
#if COQ >= 814
    | Constr.Case (info, _, _, _, _, _, _) -> note (GlobRef.IndRef info.Constr.ci_ind)
#endif
#if COQ >= 819
    | Constr.Proj (projection, _, _) ->
#else
    | Constr.Proj (projection, _) ->
#endif
      note (GlobRef.ConstRef (Projection.constant projection))
    | _ -> ()
  in
  List.iter push terms;
  while not (Stack.is_empty pending) do Sharing.remembered seen (Stack.pop pending) visit ignore done;
  !found

let names_of env globals =
  List.sort_uniq String.compare (CList.map_filter (Full_names.of_global env) (GlobRef.Set_env.elements globals))

(* The end of a section puts the variables that a declaration uses in front of it. *)
let terms_in_section variables =
  CList.map_append Context.Named.Declaration.(fun each -> get_type each :: Option.List.cons (get_value each) []) variables

let is_unchecked flags = not (flags.check_guarded && flags.check_universes)

(* A constant with no body may be a field of a sealed module, which is no axiom. *)
let may_be_sealed constant =
  let modpath = Constant.modpath constant in
  not (Declareops.constant_has_body (Global.lookup_constant constant))
  && not (Objects.is_in_parameter modpath || Objects.root modpath == modpath || Objects.is_within modpath (Lib.current_mp ()))

(* What [Print Assumptions] lists for all of these together. *)
let assumptions constants =
  let globals = List.map (fun constant -> GlobRef.ConstRef constant) constants in
#if COQ >= 902
  let found = Assumptions.assumptions Library.indirect_accessor TransparentState.full globals in
#else
  let all = Constr.mkApp (Constr.mkProp, CArray.map_of_list (fun constant -> Constr.mkConstU (UnivGen.fresh_constant_instance (Global.env ()) constant |> fst)) constants) in
#if COQ >= 820
  let found = Assumptions.assumptions Library.indirect_accessor TransparentState.full (List.hd globals) all in
#else
  let found = Assumptions.assumptions TransparentState.full (List.hd globals) all in
#endif
#endif
  (* The environment may lack what is hidden in a sealed module, so no name is looked up there. *)
  let of_block block = Full_names.within (MutInd.modpath block) (Label.to_id (MutInd.label block)) in
  let of_global = function
    | GlobRef.ConstRef constant -> Some (Full_names.of_constant constant)
    | GlobRef.IndRef (block, _) | GlobRef.ConstructRef ((block, _), _) -> Some (of_block block)
    | GlobRef.VarRef _ -> None
  in
  Printer.ContextObjectMap.bindings found |> CList.map_filter @@ function
  | Printer.Axiom (axiom, _), _ ->
    (match axiom with
     | Printer.Constant constant -> of_global (GlobRef.ConstRef constant)
     | Printer.Positive block -> Some (of_block block)
#if COQ >= 811
     | Printer.Guarded global | Printer.TypeInType global -> of_global global
#else
     | Printer.Guarded constant -> of_global (GlobRef.ConstRef constant)
#endif
#if COQ >= 813
     | Printer.UIP block -> Some (of_block block)
#endif
     | _ -> None) [@warning "-11"]
  | _ -> None

(* [assumes] has axioms, and [needs] the declarations whose axioms it has as well. *)
type t = { needs : GlobRef.Set_env.t; assumes : string list }

(* Returns the function for any of [constants]. Only Coq can look into a sealed module, which is
   slow. Most of them have no axiom, so it is first asked about all at once. *)
let of_constants constants =
  let sealed_have_axioms = lazy (assumptions (List.filter may_be_sealed constants) <> []) in
  fun constant ->
    let entry = Global.lookup_constant constant and itself = [Full_names.of_constant constant] in
    let following terms = globals_in (terms @ terms_in_section entry.const_hyps) in
    match Compat.body_of constant with
    | Some body -> { needs = following [body]; assumes = if is_unchecked entry.const_typing_flags then itself else [] }
    | None when may_be_sealed constant ->
      { needs = GlobRef.Set_env.empty; assumes = if Lazy.force sealed_have_axioms then assumptions [constant] else [] }
#if COQ >= 902
    | None -> { needs = following [entry.const_type]; assumes = itself }
#else
    | None -> { needs = GlobRef.Set_env.empty; assumes = itself }
#endif

let is_assumed block =
  let flags = block.mind_typing_flags in
#if COQ >= 813
  let is_like_equality packet =
    Sorts.relevance_equal packet.mind_relevance Sorts.Irrelevant && packet.mind_consnrealdecls = [| 0 |] && packet.mind_nrealargs > 0
  in
  is_unchecked flags || not flags.check_positive || flags.allow_uip && Array.exists is_like_equality block.mind_packets
#elif COQ >= 811
  is_unchecked flags || not flags.check_positive
#else
  is_unchecked flags
#endif

let terms_of_inductive packet = Term.it_mkProd_or_LetIn Constr.mkProp packet.mind_arity_ctxt :: Array.to_list packet.mind_user_lc

(* The types of one block, and their constructors, rest on the same. *)
let of_block name =
  let env = Global.env () and block = Global.lookup_mind name in
  let is_other = function
    | GlobRef.IndRef (other, _) | GlobRef.ConstructRef ((other, _), _) -> not (MutInd.UserOrd.equal name other)
    | _ -> true
  in
  let globals = globals_in (CList.map_append terms_of_inductive (Array.to_list block.mind_packets) @ terms_in_section block.mind_hyps) in
  {
    needs = GlobRef.Set_env.filter is_other globals;
    assumes = if is_assumed block then [Full_names.of_inductive env (name, 0)] else [];
  }

(* The globals in a proof's term, with those of each constant that [is_helper] accepts in its place. *)
let uses ~is_helper body =
  let rec through body =
    GlobRef.Set_env.fold (fun global found ->
        let inner = match global with GlobRef.ConstRef constant when is_helper constant -> Compat.body_of constant | _ -> None in
        Option.cata (fun body -> GlobRef.Set_env.union (through body) found) (GlobRef.Set_env.add global found) inner)
      (globals_in [body]) GlobRef.Set_env.empty
  in
  names_of (Global.env ()) (through body)
