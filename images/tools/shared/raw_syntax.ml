(* Looks into syntax trees whose types belong to plugins, such as Ltac's. The tools cannot be linked
   with those, since a file chooses which plugins it loads. *)

let fields value =
  if Obj.is_block value && Obj.tag value < Obj.lazy_tag then CList.init (Obj.size value) (Obj.field value) else []

let is_string value = Obj.is_block value && Obj.tag value = Obj.string_tag

let is_location value = match fields value with
  | _ :: numbers -> List.length numbers = 6 && List.for_all Obj.is_int numbers
  | [] -> false

(* The outermost parts of [root] that [fits] accepts. *)
let find_all fits root =
  let rec search found = function
    | [] -> List.rev found
    | value :: rest -> if fits value then search (value :: found) rest else search found (fields value @ rest)
  in
  search [] [root]

(* Whether two trees differ only in their locations. *)
let rec are_alike a b =
  a == b
  || Obj.is_block a && Obj.is_block b && Obj.tag a = Obj.tag b
     && (if Obj.tag a >= Obj.no_scan_tag then a = b
         else Obj.tag a < Obj.lazy_tag && (is_location a && is_location b || CList.equal are_alike (fields a) (fields b)))

let qualids_in root : Libnames.qualid list =
  let is_qualid value = match List.map fields (fields value) with
    | [[path; name]; [location]] -> is_string name && (Obj.is_int path || Obj.size path = 2) && is_location location
    | _ -> false
  in
  List.map Obj.obj (find_all is_qualid root)

(* The name of a plugin's command, and its arguments. *)
let extension_in command =
#if COQ >= 818
  match command with
#if COQ >= 819
  | Vernacexpr.(VernacSynterp (VernacExtend ({ ext_entry = name; _ }, arguments))) -> Some (name, arguments)
#else
  | Vernacexpr.(VernacSynterp (VernacExtend ((name, _), arguments))) -> Some (name, arguments)
#endif
#else
  match command with
  | Vernacexpr.VernacExtend ((name, _), arguments) -> Some (name, arguments)
#endif
  | _ -> None

(* The tactic of a sentence in Ltac. *)
let tactic_in command =
  let is_tactic = function
    | Genarg.GenArg (Genarg.Rawwit (Genarg.ExtraArg tag), _) -> Genarg.ArgT.repr tag = "tactic"
    | _ -> false
  in
  match extension_in command with
  | Some (("VernacSolve" | "VernacSolveParallel"), arguments) -> List.find_opt is_tactic arguments
  | _ -> None
