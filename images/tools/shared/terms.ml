(* Kernel terms as the nodes of src/model/term.ts, with each subterm replaced by its position in a
   table. Each distinct node gets one position, and is sent once. *)

open Constr

(* A table that is only for comparing terms may leave out what should make no difference. *)
type spelling = { binder : string -> Json.t; global : Environ.env -> Names.GlobRef.t -> string; evar : Evar.t -> int }

let as_in_coq = {
  binder = (fun name -> Json.String name);
  global = (fun env global -> Option.get (Full_names.of_global env global));
  evar = Evar.repr;
}

(* Most nodes are applications, and a compact table has each as a list of its head and arguments. *)
type table = { spelling : spelling; is_compact : bool; positions : (string, int) Hashtbl.t; mutable unsent : Json.t list }

let new_table ?(is_compact = false) spelling = { spelling; is_compact; positions = Hashtbl.create 64; unsent = [] }

let position_of table node =
  let text = Json.to_string node in
  try Hashtbl.find table.positions text with Not_found ->
    let position = Hashtbl.length table.positions in
    Hashtbl.add table.positions text position;
    table.unsent <- Json.Raw text :: table.unsent;
    position

let take_unsent table =
  let nodes = List.rev table.unsent in
  table.unsent <- [];
  Json.List nodes

let binder spelling annotated = match Context.binder_name annotated with
  | Names.Name id -> spelling.binder (Names.Id.to_string id)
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
let scope binder (binders, body) = List.map binder (Array.to_list binders), body
#else
(* Before 8.14 they are functions, not always written with [fun]. [tags] has true for each [let]. *)
let rec scope binder sigma tags term = match tags with
  | [] -> [], term
  | is_let :: tags ->
    let name, inside = match EConstr.kind sigma term with
      | Lambda (name, _, body) when not is_let -> binder name, body
      | LetIn (name, _, _, body) when is_let -> binder name, body
      | _ ->
        let lifted = EConstr.Vars.lift 1 term in
        Json.Null, if is_let then lifted else EConstr.mkApp (lifted, [| EConstr.mkRel 1 |])
    in
    let names, body = scope binder sigma tags inside in
    name :: names, body
#endif

(* In continuation-passing style, so that a deep term cannot overflow the stack. *)
let rec all convert items k = match items with
  | [] -> k []
  | item :: rest -> convert item @@ fun first -> all convert rest @@ fun others -> k (first :: others)

(* [shared] has the positions of subterms. It is of no use once an evar gets a value. *)
let of_term ?shared table env sigma root =
  let binder annotated = binder table.spelling annotated and global reference = Json.String (table.spelling.global env reference) in
  let rec term t k = match shared with
    | None -> convert t k
    | Some cache -> Sharing.remembered cache t convert k

  and convert t k =
    let node kind fields = k (Json.Int (position_of table (Json.Object (("kind", Json.String kind) :: fields)))) in
    let named kind reference = node kind ["name", global reference] in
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
      let branch i = under ["name", global (Names.GlobRef.ConstructRef (ci_ind, i + 1))] branches.(i) in
      term scrutinee @@ fun scrutinee -> under [] motive @@ fun motive ->
      all branch (CList.init (Array.length branches) (fun i -> i)) @@ fun branches ->
      node "case" [
        "inductive", global (Names.GlobRef.IndRef ci_ind);
        "scrutinee", scrutinee; "motive", motive; "branches", Json.List branches;
      ]
    in
    match EConstr.kind sigma t with
    | Rel index -> node "rel" ["index", Json.Int index]
    | Var id -> node "var" ["name", Json.String (Names.Id.to_string id)]
    | Const (constant, _) -> named "const" (Names.GlobRef.ConstRef constant)
    | Ind (inductive, _) -> named "ind" (Names.GlobRef.IndRef inductive)
    | Construct (constructor, _) -> named "construct" (Names.GlobRef.ConstructRef constructor)
    | Sort sort -> node "sort" ["sort", Json.String (sort_name sigma sort)]
    | Meta id -> node "meta" ["id", Json.Int id]
    | App (head, args) ->
      term head @@ fun head -> all term (Array.to_list args) @@ fun args ->
      if table.is_compact then k (Json.Int (position_of table (Json.List (head :: args))))
      else node "app" ["head", head; "args", Json.List args]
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
      node "evar" ["id", Json.Int (table.spelling.evar (fst evar)); "args", Json.List args]
    | Fix ((decreasing, selected), block) -> recursion "fix" selected (fun i -> Json.Int decreasing.(i)) block
    | CoFix (selected, block) -> recursion "cofix" selected (fun _ -> Json.Null) block
#if COQ >= 819
    | Case (info, _, _, (motive, _), _, scrutinee, branches) ->
      case info scrutinee (scope binder motive) (Array.map (scope binder) branches)
#elif COQ >= 814
    | Case (info, _, _, motive, _, scrutinee, branches) ->
      case info scrutinee (scope binder motive) (Array.map (scope binder) branches)
#else
#if COQ == 813
    | Case (info, motive, _, scrutinee, branches) ->
#else
    | Case (info, motive, scrutinee, branches) ->
#endif
      let { ind_tags; cstr_tags; _ } = info.ci_pp_info in
      case info scrutinee (scope binder sigma (ind_tags @ [false]) motive) (Array.map2 (scope binder sigma) cstr_tags branches)
#endif
#if COQ >= 819
    | Proj (projection, _, record) ->
#else
    | Proj (projection, record) ->
#endif
      term record @@ fun record ->
      node "proj" ["name", global (Names.GlobRef.ConstRef (Names.Projection.constant projection)); "record", record]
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

(* A term that the kernel has checked, as a compact table of its own whose last node is the term. *)
let table_of spelling env term =
  let table = new_table ~is_compact:true spelling in
  ignore (of_term ~shared:(Sharing.create ()) table env (Evd.from_env env) (EConstr.of_constr term));
  Json.to_string (take_unsent table)

let digest_of spelling env term = String.sub (Digest.to_hex (Digest.string (table_of spelling env term))) 0 16

(* Equal for terms that differ only in bound names and universes, and in what [global] leaves out. *)
let key_of ~global = digest_of { as_in_coq with binder = (fun _ -> Json.Null); global }
