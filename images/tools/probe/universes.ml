(* Universe constraints, as the edges that src/coq/universe-graph.ts compares. *)

open Univ

#if COQ >= 902
open UnivConstraint
module Edges = UnivConstraints
#elif COQ >= 815
module Edges = Constraints
#else
module Edges = Constraint
#endif

#if COQ >= 815
module Levels = Level.Set
#else
module Levels = LSet
#endif

#if COQ >= 819
let levels_of_instance instance = Array.to_list (snd (UVars.Instance.to_array instance))
let open_context = UVars.AbstractContext.repr
#else
let levels_of_instance instance = Array.to_list (Instance.to_array instance)
#if COQ >= 815
let open_context = AbstractContext.repr
#else
let open_context = AUContext.repr
#endif
#endif

let describe_edge (lower, relation, upper) =
  Json.strings [lower; (match relation with Lt -> "<" | Le -> "<=" | Eq -> "="); upper]

let describe_edges edges =
  Json.List (List.rev_map (fun (a, relation, b) -> describe_edge (Level.to_string a, relation, Level.to_string b)) edges)

let describe_levels levels = Json.strings (List.rev_map Level.to_string (Levels.elements levels))

(* Every universe is above Set, so those edges say nothing. *)
let edges_of graph =
  let edges, classes = UGraph.constraints_of_universes graph in
  let add_class edges levels = Levels.fold (fun level -> Edges.add (level, Eq, Levels.choose levels)) levels edges in
  Edges.filter (fun (lower, _, upper) -> not (Level.is_set lower || Level.equal lower upper)) (List.fold_left add_class edges classes)

let describe_all () =
  let graph = Global.universes () in
  Json.Object ["levels", describe_levels (UGraph.domain graph); "edges", describe_edges (Edges.elements (edges_of graph))]

(* In the order in which they occur, as often as they do. *)
let levels_in term =
  let rec gather found term = match Constr.kind term with
    | Constr.Sort _ -> List.rev_append (Levels.elements (Vars.universes_of_constr term)) found
    | Constr.Const (_, instance) | Constr.Ind (_, instance) | Constr.Construct (_, instance) ->
      List.rev_append (levels_of_instance instance) found
    | _ -> Constr.fold gather found term
  in
  List.rev (gather [] term)

(* The edges that the graph has gained since [before], and as [levels] those of their ends that
   later text can refer to: the old ones, and those of the types that were [declared]. *)
let describe_added ~before ~declared =
  let graph = Global.universes () in
  let edges, levels =
    if graph == before then [], Levels.empty
    else
      let old = UGraph.domain before in
      let is_new (a, _, b as edge) = not (Levels.mem a old && Levels.mem b old && UGraph.check_constraint before edge) in
      let edges = List.filter is_new (Edges.elements (Edges.diff (edges_of graph) (edges_of before))) in
      let ends = List.fold_left (fun ends (a, _, b) -> Levels.add a (Levels.add b ends)) Levels.empty edges in
      edges, Levels.inter ends (List.fold_right Levels.add (CList.map_append levels_in declared) old)
  in
  Json.Object ["levels", describe_levels levels; "edges", describe_edges edges]

(* The environment in which the universes of a polymorphic global are known. *)
let env_for global =
  let env = Global.env () in
  Environ.push_context ~strict:false (open_context (snd (Typeops.type_of_global_in_context env global))) env

(* What holds between the universes of some terms. Each is called by its term and its position
   there, since its own name changes from run to run. *)
let describe_among env (terms : (string * Constr.t) list) =
  let label name i level = Printf.sprintf "%s#%d" name (i + 1), level in
  let places = ("Set", Level.set) :: CList.map_append (fun (name, term) -> List.mapi (label name) (levels_in term)) terms in
  let first level = fst (List.find (fun (_, other) -> Level.equal level other) places) in
  let distinct, repeated = List.partition (fun (place, level) -> first level = place) places in
  let holds a b relation = UGraph.check_constraint (Environ.universes env) (a, relation, b) in
  let between (place, a) (other, b) =
    if place = other then None else Option.map (fun relation -> place, relation, other) (List.find_opt (holds a b) [Lt; Le])
  in
  let edges = CList.map_append (fun each -> CList.map_filter (between each) distinct) distinct in
  Json.List (List.map describe_edge (List.map (fun (place, level) -> place, Eq, first level) repeated @ edges))
