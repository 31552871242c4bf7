(* [Trees], where SerAPI is not installed. It walks a sentence along the layouts of Coq's own types,
   and writes it as SerAPI would. *)

open Sexp

(* The value is not of the type that the table gives for it. *)
exception Mismatch

let check condition = if not condition then raise Mismatch
let tagged name items = List (Atom name :: items)
let text string = tagged "Text" [Atom string]
let id name = tagged "Id" [Atom (Names.Id.to_string name)]
let dir_path path = tagged "DirPath" [List (List.map id (Names.DirPath.repr path))]

let rec module_path = function
  | Names.ModPath.MPfile library -> tagged "MPfile" [dir_path library]
  | Names.ModPath.MPbound parameter -> tagged "MPbound" [id (Names.MBId.to_id parameter)]
  | Names.ModPath.MPdot (parent, label) -> tagged "MPdot" [module_path parent; id (Names.Label.to_id label)]

let immediate value : int = check (Obj.is_int value); Obj.obj value
let string value : string = check (Obj.is_block value && Obj.tag value = Obj.string_tag); Obj.obj value

let fields ?size value =
  check (Obj.is_block value && Obj.tag value < Obj.lazy_tag && Option.cata ((=) (Obj.size value)) true size);
  CList.init (Obj.size value) (Obj.field value)

let items value =
  let rec gather items value =
    if Obj.is_int value then List.rev items
    else match fields ~size:2 value with [item; rest] -> gather (item :: items) rest | _ -> raise Mismatch
  in
  gather [] value

let rec kind_of : type a b c. (a, b, c) Genarg.genarg_type -> Sexp.t = function
  | Genarg.ExtraArg tag -> tagged "ExtraArg" [Atom (Genarg.ArgT.repr tag)]
  | Genarg.ListArg item -> tagged "ListArg" [kind_of item]
  | Genarg.OptArg item -> tagged "OptArg" [kind_of item]
  | Genarg.PairArg (first, second) -> tagged "PairArg" [kind_of first; kind_of second]

(* [in_state] runs a printer with the notations that the sentence was written under. *)
let describe ~in_state span (sentence : Vernacexpr.vernac_control) =
  let { Layout.layouts; arguments; _ } as table = Lazy.force Layouts.table in
  let rec walk position value = match layouts.(position) with
    | Layout.Tuple parts -> List (positional parts value)
    | Layout.Record labels -> List (named labels value)
    | Layout.Sequence (`List, item) -> List (CList.map (walk item) (items value))
    | Layout.Sequence (`Array, item) -> List (CList.map (walk item) (fields value))
    | Layout.Sequence (`Option, item) -> List (if Obj.is_int value then [] else positional [item] value)
    | Layout.Variant { constants; _ } when Obj.is_int value ->
      check (immediate value < Array.length constants);
      Atom constants.(immediate value)
    | Layout.Variant { others; _ } ->
      check (Obj.tag value < Array.length others);
      (match others.(Obj.tag value) with
       | name, Layout.Positional parts -> tagged name (positional parts value)
       | name, Layout.Named labels -> tagged name (named labels value))
    | Layout.Special name -> special name value

  and positional parts value = List.map2 walk parts (fields ~size:(List.length parts) value)

  and named labels value =
    List.map2 (fun (label, _) part -> List [Atom label; part]) labels (positional (List.map snd labels) value)

  and special name value = match name with
    | "int" -> int (immediate value)
    | "bool" -> Atom (string_of_bool (immediate value <> 0))
    | "unit" -> List []
    | "string" | "NumTok.UnsignedNat.t" -> Atom (string value)
    | "Names.Id.t" -> tagged "Id" [Atom (string value)]
    | "Names.DirPath.t" -> dir_path (Obj.obj value)
    | "Names.KerName.t" ->
      let parent, label = Names.KerName.repr (Obj.obj value) in
      tagged "KerName" [module_path parent; id (Names.Label.to_id label)]
    | "Libnames.qualid_r" | "Libnames.full_path" ->
      let path, name = Libnames.repr_qualid (CAst.make (Obj.obj value)) in
      tagged "Ser_Qualid" [dir_path path; id name]
    | "NumTok.Unsigned.t" ->
      List (List.map2 (fun label part -> List [Atom label; Atom (string part)]) ["int"; "frac"; "exp"] (fields ~size:3 value))
    | "Loc.t" -> let first, last = Loc.unloc (Obj.obj value) in location ~first:(int first) ~last:(int last)
    | "Genarg.generic_argument" -> argument (Obj.obj value)
#if COQ >= 901
    | "Gentactic.raw_generic_tactic" -> argument (Gentactic.to_raw_genarg (Obj.obj value))
#endif
    | _ -> Atom (Printf.sprintf "[%s: ABSTRACT]" name)

  and argument : Genarg.raw_generic_argument -> Sexp.t = function
    | Genarg.GenArg (Genarg.Rawwit kind, value) -> tagged "GenArg" [tagged "Rawwit" [kind_of kind]; contents kind value]

  and contents : type a b c. (a, b, c) Genarg.genarg_type -> a -> Sexp.t = fun kind value -> match kind with
    | Genarg.ListArg item -> List (CList.map (contents item) value)
    | Genarg.OptArg item -> List (Option.cata (fun value -> [contents item value]) [] value)
    | Genarg.PairArg (first, second) -> List [contents first (fst value); contents second (snd value)]
    | Genarg.ExtraArg tag ->
      try walk (List.assoc (Genarg.ArgT.repr tag) arguments) (Obj.repr value)
      with Not_found | Mismatch -> printed (Genarg.GenArg (Genarg.Rawwit kind, value))

  and printed argument =
    let print () = let env = Global.env () in Goals.text_of (Pputils.pr_raw_generic env (Evd.from_env env) argument) in
    try text (in_state print ()) with error when CErrors.noncritical error -> Atom "[argument: ABSTRACT]"
  in
  of_sentence span (walk table.Layout.sentence (Obj.repr sentence))

let come_later = false
let request ~id:_ _ = ()
