(* Kernel terms as the nodes of src/model/term.ts, with each subterm replaced by its position in a
   table. Each distinct node gets one position and is sent once in the life of the process. *)

open Constr

let positions : (string, int) Hashtbl.t = Hashtbl.create 4096
let unsent = ref []

let position_of node =
  let text = Json.to_string node in
  try Hashtbl.find positions text with Not_found ->
    let position = Hashtbl.length positions in
    Hashtbl.add positions text position;
    unsent := Json.Raw text :: !unsent;
    position

let take_unsent () =
  let nodes = List.rev !unsent in
  unsent := [];
  Json.List nodes

let binder annotated = match Context.binder_name annotated with
  | Names.Name id -> Json.String (Names.Id.to_string id)
  | Names.Anonymous -> Json.Null

let sort_name sigma sort = match EConstr.ESorts.kind sigma sort with
  | Sorts.SProp -> "SProp"
  | Sorts.Prop -> "Prop"
  | Sorts.Set -> "Set"
  | _ -> "Type"

let cast_method = function
  | VMcast -> "vm"
  | NATIVEcast -> "native"
  | _ -> "default"

(* The return type and the branches of a match, each as its binders and what is under them. *)
#if COQ >= 814
let scope (binders, body) = List.map binder (Array.to_list binders), body
#else
(* Before 8.14 they are functions, not always written with [fun]. [tags] has true for each [let]. *)
let rec scope sigma tags term = match tags with
  | [] -> [], term
  | is_let :: tags ->
    let name, inside = match EConstr.kind sigma term with
      | Lambda (name, _, body) when not is_let -> binder name, body
      | LetIn (name, _, _, body) when is_let -> binder name, body
      | _ ->
        let lifted = EConstr.Vars.lift 1 term in
        Json.Null, if is_let then lifted else EConstr.mkApp (lifted, [| EConstr.mkRel 1 |])
    in
    let names, body = scope sigma tags inside in
    name :: names, body
#endif

(* In continuation-passing style, so that a deep term cannot overflow the stack. *)
let rec all convert items k = match items with
  | [] -> k []
  | item :: rest -> convert item @@ fun first -> all convert rest @@ fun others -> k (first :: others)

let of_term env sigma root =
  let rec term t k =
    let node kind fields = k (Json.Int (position_of (Json.Object (("kind", Json.String kind) :: fields)))) in
    let named kind name = node kind ["name", Json.String name] in
    let literal kind value = node kind ["value", Json.String value] in
    let abstraction kind name typ body =
      term typ @@ fun typ -> term body @@ fun body ->
      node kind ["name", binder name; "type", typ; "body", body]
    in
    let recursion kind selected decreasing (names, types, bodies) =
      let each i k =
        term types.(i) @@ fun typ -> term bodies.(i) @@ fun body ->
        k (Json.Object ["name", binder names.(i); "decreasing", decreasing i; "type", typ; "body", body])
      in
      all each (CList.init (Array.length names) (fun i -> i)) @@ fun functions ->
      node kind ["selected", Json.Int selected; "functions", Json.List functions]
    in
    let case { ci_ind; _ } scrutinee motive branches =
      let under fields (binders, body) k =
        term body @@ fun body -> k (Json.Object (fields @ ["binders", Json.List binders; "body", body]))
      in
      let branch i = under ["name", Json.String (Full_names.of_constructor env (ci_ind, i + 1))] branches.(i) in
      term scrutinee @@ fun scrutinee -> under [] motive @@ fun motive ->
      all branch (CList.init (Array.length branches) (fun i -> i)) @@ fun branches ->
      node "case" [
        "inductive", Json.String (Full_names.of_inductive env ci_ind);
        "scrutinee", scrutinee; "motive", motive; "branches", Json.List branches;
      ]
    in
    match EConstr.kind sigma t with
    | Rel index -> node "rel" ["index", Json.Int index]
    | Var id -> named "var" (Names.Id.to_string id)
    | Const (constant, _) -> named "const" (Full_names.of_constant constant)
    | Ind (inductive, _) -> named "ind" (Full_names.of_inductive env inductive)
    | Construct (constructor, _) -> named "construct" (Full_names.of_constructor env constructor)
    | Sort sort -> node "sort" ["sort", Json.String (sort_name sigma sort)]
    | Meta id -> node "meta" ["id", Json.Int id]
    | App (head, args) ->
      term head @@ fun head -> all term (Array.to_list args) @@ fun args ->
      node "app" ["head", head; "args", Json.List args]
    | Prod (name, typ, body) -> abstraction "prod" name typ body
    | Lambda (name, typ, body) -> abstraction "lambda" name typ body
    | LetIn (name, value, typ, body) ->
      term value @@ fun value -> term typ @@ fun typ -> term body @@ fun body ->
      node "let" ["name", binder name; "value", value; "type", typ; "body", body]
    | Cast (value, how, typ) ->
      term value @@ fun value -> term typ @@ fun typ ->
      node "cast" ["method", Json.String (cast_method how); "value", value; "type", typ]
    | Evar evar ->
      all term (List.rev (Compat.evar_arguments sigma evar)) @@ fun args ->
      node "evar" ["id", Json.Int (Evar.repr (fst evar)); "args", Json.List args]
    | Fix ((decreasing, selected), block) -> recursion "fix" selected (fun i -> Json.Int decreasing.(i)) block
    | CoFix (selected, block) -> recursion "cofix" selected (fun _ -> Json.Null) block
#if COQ >= 819
    | Case (info, _, _, (motive, _), _, scrutinee, branches) -> case info scrutinee (scope motive) (Array.map scope branches)
#elif COQ >= 814
    | Case (info, _, _, motive, _, scrutinee, branches) -> case info scrutinee (scope motive) (Array.map scope branches)
#else
#if COQ == 813
    | Case (info, motive, _, scrutinee, branches) ->
#else
    | Case (info, motive, scrutinee, branches) ->
#endif
      let { ind_tags; cstr_tags; _ } = info.ci_pp_info in
      case info scrutinee (scope sigma (ind_tags @ [false]) motive) (Array.map2 (scope sigma) cstr_tags branches)
#endif
#if COQ >= 819
    | Proj (projection, _, record) ->
#else
    | Proj (projection, record) ->
#endif
      term record @@ fun record ->
      node "proj" ["name", Json.String (Full_names.of_constant (Names.Projection.constant projection)); "record", record]
    | Int value -> literal "int" (Uint63.to_string value)
#if COQ >= 811
    | Float value -> literal "float" (Float64.to_string value)
#endif
#if COQ >= 820
    | String value -> literal "string" (Pstring.to_string value)
#endif
#if COQ >= 813
    | Array (_, items, default, typ) ->
      all term (Array.to_list items) @@ fun items -> term default @@ fun default -> term typ @@ fun typ ->
      node "array" ["items", Json.List items; "default", default; "type", typ]
#endif
    (* For a Coq that is newer than this file. *)
    | _ -> node "opaque" ["text", Json.String (Pp.string_of_ppcmds (Printer.pr_leconstr_env env sigma t))]
    [@@warning "-11"]
  in
  term root (fun position -> position)
