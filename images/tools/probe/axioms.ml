(* What [Print Assumptions] lists. Unlike that command, this remembers its answers, since attempts
   at a proof rest on the same libraries again and again. *)

open Names

(* A field of a sealed module stands for whatever its hidden body rests on. *)
type found = { axioms : CString.Set.t; sealed : Cset_env.t }

let nothing = { axioms = CString.Set.empty; sealed = Cset_env.empty }

let union a b =
  if a == b || b == nothing then a
  else if a == nothing then b
  else { axioms = CString.Set.union a.axioms b.axioms; sealed = Cset_env.union a.sealed b.sealed }

(* An answer holds while the kernel has the very same entry, whose dependencies are all older. *)
let remembered table name entry compute =
  match Hashtbl.find_opt table name with
  | Some (known, answer) when List.for_all2 (==) known entry -> answer
  | _ -> let answer = compute () in Hashtbl.replace table name (entry, answer); answer

let answers = Hashtbl.create 1024

let rec of_global = function
  | GlobRef.VarRef _ -> nothing
  | GlobRef.ConstRef constant as global ->
    remembered answers (Constant.to_string constant) [Obj.repr (Global.lookup_constant constant)] @@ fun () ->
    if Dependencies.may_be_sealed constant then { nothing with sealed = Cset_env.singleton constant }
    else
      let { Dependencies.needs; assumes } = Dependencies.of_constants [] constant in
      (* The body of a primitive projection names the projection itself. *)
      following { Dependencies.needs = GlobRef.Set_env.remove global needs; assumes }
  | GlobRef.IndRef (block, _) | GlobRef.ConstructRef ((block, _), _) ->
    remembered answers (MutInd.to_string block) [Obj.repr (Global.lookup_mind block)] @@ fun () ->
    following (Dependencies.of_block block)

and following { Dependencies.needs; assumes } =
  let own = if assumes = [] then nothing else { nothing with axioms = CString.Set.of_list assumes } in
  GlobRef.Set_env.fold (fun global -> union (of_global global)) needs own

let hidden = Hashtbl.create 16

(* Only Coq can look into a sealed module, and one look at many fields costs no more than at one. *)
let behind = function
  | [] -> []
  | constants ->
    let entries = List.map (fun each -> Obj.repr (Global.lookup_constant each)) constants in
    remembered hidden (String.concat " " (List.map Constant.to_string constants)) entries @@ fun () ->
    Dependencies.assumptions constants

(* None if some proof cannot be read, as in a library that was compiled with -vos. *)
let of_globals needs =
  try
    let { axioms; sealed } = following { Dependencies.needs; assumes = [] } in
    Some (CString.Set.elements (List.fold_right CString.Set.add (behind (Cset_env.elements sealed)) axioms))
  with error when CErrors.noncritical error -> None
