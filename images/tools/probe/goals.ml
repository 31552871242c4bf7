(* The goals of a proof, printed as Coq prints them. *)

(* No line is broken for width and no depth is cut to "...", so the text parses back. *)
let render pp =
  let buffer = Buffer.create 256 in
  let formatter = Format.formatter_of_buffer buffer in
  Format.pp_set_margin formatter 100_000_000;
  Format.pp_set_max_indent formatter 99_999_999;
  Format.pp_set_max_boxes formatter max_int;
  Format.fprintf formatter "@[%a@]@?" Pp.pp_with pp;
  Json.String (Buffer.contents buffer)

let hypothesis env sigma declaration =
  let open Context.Compacted.Declaration in
  let binders, body, typ = match declaration with
    | LocalAssum (binders, typ) -> binders, Json.Null, typ
    | LocalDef (binders, body, typ) ->
      binders, render (Printer.pr_leconstr_env ~inctx:true env sigma body), typ
  in
  let name binder = Names.Id.to_string (Context.binder_name binder) in
  Json.Object [
    "names", Json.strings (List.map name binders);
    "type", render (Printer.pr_letype_env env sigma typ);
    "body", body;
  ]

let contents sigma info =
  let env = Evd.evar_filtered_env (Global.env ()) info in
  let newest_first = Termops.compact_named_context sigma (EConstr.named_context env) in
  Json.Object [
    "hypotheses", Json.List (List.rev_map (hypothesis env sigma) newest_first);
    "conclusion", render (Printer.pr_letype_env ~goal_concl_style:true env sigma (Evd.evar_concl info));
  ]

(* Most goals wait in the background while a tactic works on another, and printing is the main
   cost of a replay. A goal reads the same as in the last reply if it is the same object, holds no
   open evar, and no command has since changed a notation or an option. *)
let settled_goals = ref Evar.Map.empty
let settled_under = ref []

let is_settled sigma info =
  let ground term = not (Evarutil.has_undefined_evars sigma term) in
  ground (Evd.evar_concl info)
  && List.for_all (Context.Named.Declaration.for_all ground) (Evd.evar_filtered_context info)

let of_proof proof =
  let { Proof.goals; stack; sigma; _ } = Proof.data proof in
  let known = if Lib.contents () == !settled_under then !settled_goals else Evar.Map.empty in
  let settled = ref Evar.Map.empty in
  let goal evar =
    let info = Evd.find_undefined sigma evar in
    let is_settled = is_settled sigma info in
    let unchanged = match Evar.Map.find_opt evar known with
      | Some previous -> is_settled && previous == info
      | None -> false
    in
    if is_settled then settled := Evar.Map.add evar info !settled;
    Json.Object ["id", Json.Int (Evar.repr evar); "contents", if unchanged then Json.Null else contents sigma info]
  in
  (* Unification can solve a goal that is out of focus, and such a goal stays in its list. *)
  let unsolved evars = Json.List (List.map goal (List.filter_map (Evarutil.advance sigma) evars)) in
  let background = List.fold_left (fun inner (before, after) -> List.rev_append before (inner @ after)) [] stack in
  let json = Json.Object [
      "focused", unsolved goals;
      "background", unsolved background;
      "shelved", unsolved (Evd.shelf sigma);
      "given_up", unsolved (Evar.Set.elements (Evd.given_up sigma));
    ] in
  settled_goals := !settled;
  settled_under := Lib.contents ();
  json
