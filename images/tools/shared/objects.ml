(* The objects that Coq keeps about each declaration, which also tell it what a library holds. They
   cover what the kernel does not know, such as abbreviations and tactics. *)

open Names

type kind = Constant | Inductive | Abbreviation | Ltac | Module | Include

(* [payload] has a type that is private to the object's owner. *)
type t = { kind : kind; modpath : ModPath.t; id : Id.t; payload : Obj.t }

let kind_of_tag = function
  | "CONSTANT" -> Some Constant
  | "INDUCTIVE" -> Some Inductive
  | "ABBREVIATION" | "SYNDEF" | "SYNTAXCONSTANT" -> Some Abbreviation
  | "TAC-DEFINITION" -> Some Ltac
  | "MODULE" -> Some Module
  | "INCLUDE" -> Some Include
  | _ -> None

#if COQ >= 812
let open_up (Libobject.Dyn.Dyn (tag, payload)) = Libobject.Dyn.repr tag, Obj.repr payload
#else
let open_up leaf = Libobject.object_tag leaf, Obj.field (Obj.repr leaf) 1
#endif

(* An object is read at a place: its module from 8.16 on, and before that its own name. [id_of] is
   None for [Ltac name ::= ...], which declares nothing. *)
#if COQ >= 816
#if COQ >= 901
let modpath_of place = place.Libobject.obj_mp
#else
let modpath_of place = place.Nametab.obj_mp
#endif

let id_of _ kind payload : Id.t option =
  let rec first_name value =
    if Obj.tag value = Obj.string_tag then Some (Obj.obj value)
    else if Obj.tag value = 0 then first_name (Obj.field value 0)
    else None
  in
  first_name (Obj.field payload (if kind = Ltac then 1 else 0))
#else
let modpath_of (_, name) = KerName.modpath name

let id_of (_, name) kind payload =
  if kind = Ltac && Obj.is_block (Obj.field payload 1) then None else Some (Label.to_id (KerName.label name))
#endif

let make place kind payload id = { kind; modpath = modpath_of place; id; payload }

let read_leaf place leaf =
  let tag, payload = open_up leaf in
  Option.bind (kind_of_tag tag) @@ fun kind -> Option.map (make place kind payload) (id_of place kind payload)

#if COQ >= 811
let read place =
  let nothing = Obj.repr () in
  function
  | Libobject.AtomicObject leaf -> read_leaf place leaf
  | Libobject.IncludeObject contents -> Some (make place Include (Obj.repr contents) (Id.of_string "Include"))
#if COQ >= 816
  | Libobject.ModuleObject (id, _) -> Some (make place Module nothing id)
#else
  | Libobject.ModuleObject _ -> Option.map (make place Module nothing) (id_of place Module nothing)
#endif
  | _ -> None
#else
let read = read_leaf
#endif

#if COQ >= 818
let iter_all = Declaremods.iter_all_interp_segments
#else
let iter_all = Declaremods.iter_all_segments
#endif

(* Before 8.20, [iter_all] leaves out what an open module has included. That is either in the object,
   or in a table of functors and module types that Coq does not export. *)
#if COQ >= 820
let with_included _ item = [item]
#else
type 'item contents = Listed of 'item list | Those_of of ModPath.t * Mod_subst.substitution [@@warning "-37"]

let rec items_of : 'item. 'item contents -> 'item list = function
  | Listed items -> items
  | Those_of (modpath, _) ->
    let Summary.Dyn.Any tag = List.hd (CList.map_filter Summary.Dyn.name ["MODULE-SUBSTOBJS"; "MODULE-SUBSTOBJS-SUMMARY"]) in
#if COQ >= 818
    let summaries = Summary.Interp.freeze_summaries () in
    let table = Summary.Interp.project_from_summary summaries tag in
#else
    let table = Summary.project_from_summary (Summary.freeze_summaries ~marshallable:false) tag in
#endif
    items_of (snd (MPmap.find modpath (Obj.magic table)))

let rec with_included place item =
#if COQ >= 816
  let placed inner = place, inner in
#else
  let placed (id, inner) = (fst place, KerName.make item.modpath (Label.of_id id)), inner in
#endif
  let expand (place, inner) = Option.cata (with_included place) [] (read place inner) in
  if item.kind = Include then CList.map_append expand (List.map placed (items_of (Obj.obj item.payload))) else [item]
#endif

(* The objects that can be named here, from the modules that [is_wanted] accepts. *)
let all_in is_wanted =
  let found = ref [] and last = ref (ModPath.MPfile DirPath.empty, false) in
  iter_all (fun place item ->
      let modpath = modpath_of place in
      if modpath != fst !last then last := modpath, is_wanted modpath;
      if snd !last then Option.iter (fun each -> found := List.rev_append (with_included place each) !found) (read place item));
  List.rev !found

let rec root = function ModPath.MPdot (parent, _) -> root parent | modpath -> modpath

let rec is_within outer modpath =
  ModPath.equal outer modpath || match modpath with ModPath.MPdot (parent, _) -> is_within outer parent | _ -> false

let is_in_parameter modpath = match root modpath with ModPath.MPbound _ -> true | _ -> false

(* What [read] gives for the items in front of the first of [stops], oldest first. *)
let read_until stops read items =
  let rec gather found = function
    | item :: rest as items when not (List.memq items stops) -> gather (Option.List.cons (read item) found) rest
    | _ -> found
  in
  gather [] items

(* The objects that one value of [Lib.contents] adds to an earlier one. If Coq has gone back in
   between, they are all those of the module or section. *)
#if COQ >= 816
let added ~has_closed:_ before after =
  List.rev after |> CList.map_append @@ fun (node, items) -> read_until (List.map snd before) (read (Lib.node_prefix node)) items
#else
let added ~has_closed before after =
  let rec before_openings = function
    | [] -> []
    | (_, Lib.Leaf _) :: rest -> before_openings rest
    | _ :: rest -> rest :: before_openings rest
  in
  let stops = before :: (if has_closed then before_openings before else []) in
  read_until stops (function name, Lib.Leaf item -> read name item | _ -> None) after
#endif
