(* Usage: write_layouts FOLDER... Prints a module with the [Layout.table] of the Coq in those folders. *)

open Types

#if OCAML >= 414
let description = get_desc
#else
let description typ = (Btype.repr typ).desc
#endif

#if OCAML >= 413
let are_equal = Ctype.is_equal
#else
let are_equal = Ctype.equal
#endif

let env =
  Clflags.recursive_types := true;
  Clflags.include_dirs := List.tl (Array.to_list Sys.argv);
  Compmisc.init_path ();
  Compmisc.initial_env ()

let path_of = function
  | [] -> invalid_arg "path_of"
  | library :: rest -> List.fold_left (fun path name -> Path.Pdot (path, name)) (Path.Pident (Ident.create_persistent library)) rest

let layouts = Hashtbl.create 1024
let instances = Hashtbl.create 1024

(* The position is known before the layout, since types are recursive. *)
let add make =
  let position = Hashtbl.length layouts in
  Hashtbl.replace layouts position (Layout.Special "");
  Hashtbl.replace layouts position (make position);
  position

let is_special = function
  | "bool" | "unit" | "Loc.t" | "Genarg.generic_argument" -> true
  | _ -> false

let rec position_of typ = match description (Ctype.expand_head env typ) with
#if OCAML >= 504
  | Ttuple parts -> let parts = List.map snd parts in
#else
  | Ttuple parts ->
#endif
    add (fun _ -> Layout.Tuple (List.map position_of parts))
  | Tpoly (inside, []) -> position_of inside
  | Tconstr (path, parameters, _) -> instance (Env.normalize_type_path None env path) parameters
  | _ -> add (fun _ -> Layout.Special "")

and instance path parameters =
  let name = Path.name path in
  match List.find_opt (fun (others, _) -> are_equal env false parameters others) (Hashtbl.find_all instances name) with
  | Some (_, position) -> position
  | None -> add @@ fun position ->
    Hashtbl.add instances name (parameters, position);
    match name, parameters with
    | "list", [item] -> Layout.Sequence (`List, position_of item)
    | "array", [item] -> Layout.Sequence (`Array, position_of item)
    | "option", [item] -> Layout.Sequence (`Option, position_of item)
    | _ when is_special name -> Layout.Special name
    | _ -> definition name (Env.find_type path env) parameters

and definition name { type_params; type_kind; _ } parameters =
  let part typ = position_of (Ctype.apply env type_params typ parameters) in
  let fields = List.map (fun { ld_id; ld_type; _ } -> Ident.name ld_id, part ld_type) in
  match type_kind with
  | Type_record (labels, Record_regular) -> Layout.Record (fields labels)
#if OCAML >= 413
  | Type_variant (constructors, Variant_regular)
#else
  | Type_variant constructors
#endif
    when List.for_all (fun { cd_res; _ } -> cd_res = None) constructors ->
    let constants, others = List.partition (function { cd_args = Cstr_tuple []; _ } -> true | _ -> false) constructors in
    let with_arguments { cd_id; cd_args; _ } = Ident.name cd_id, match cd_args with
      | Cstr_tuple types -> Layout.Positional (List.map part types)
      | Cstr_record labels -> Layout.Named (fields labels)
    in
    let constants = List.map (fun { cd_id; _ } -> Ident.name cd_id) constants in
    Layout.Variant { constants = Array.of_list constants; others = Array.of_list (List.map with_arguments others) }
  | _ -> Layout.Special name

(* The kind of argument called NAME is declared as [wit_NAME : (raw, _, _) genarg_type]. *)
let arguments_in names =
  let path = path_of names in
  let argument = function
    | Sig_value (id, _, _) when String.length (Ident.name id) > 4 && String.sub (Ident.name id) 0 4 = "wit_" ->
      let name = Ident.name id in
      (match description (Ctype.expand_head env (Env.find_value (Path.Pdot (path, name)) env).val_type) with
       | Tconstr (_, [raw; _; _], _) -> Some (String.sub name 4 (String.length name - 4), position_of raw)
       | _ -> None)
    | _ -> None
  in
  match Env.scrape_alias env (Env.find_module path env).md_type with
  | Mty_signature items -> List.filter_map argument items
  | _ -> []
  | exception Not_found -> []

let () =
  let sentence = position_of (Ctype.newconstr (path_of ["Vernacexpr"; "vernac_control"]) []) in
  let of_ltac = List.map (fun name -> ["Ltac_plugin"; name]) ["Tacarg"; "Extraargs"; "G_ltac"; "G_auto"; "G_rewrite"] in
  let arguments = List.concat (List.map arguments_in ([["Stdarg"]; ["Redexpr"]; ["Gentactic"]] @ of_ltac)) in
  let table = { Layout.layouts = Array.init (Hashtbl.length layouts) (Hashtbl.find layouts); sentence; arguments } in
  Printf.printf "let table : Layout.table Lazy.t = lazy (Marshal.from_string %S 0)\n" (Marshal.to_string table [])
