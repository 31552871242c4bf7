(* The goals of a proof, printed as Coq prints them and, if asked for, as kernel terms. *)

(* No line is broken for width and no depth is cut to "...", so the text parses back. *)
let render pp =
  let buffer = Buffer.create 256 in
  let formatter = Format.formatter_of_buffer buffer in
  Format.pp_set_margin formatter 100_000_000;
  Format.pp_set_max_indent formatter 99_999_999;
  Format.pp_set_max_boxes formatter max_int;
  Format.fprintf formatter "@[%a@]@?" Pp.pp_with pp;
  Json.String (Buffer.contents buffer)

let contents ~terms sigma info =
  let env = Evd.evar_filtered_env (Global.env ()) info in
  let with_terms fields = if terms then fields () else [] in
  let term = Terms.of_term env sigma in
  let hypothesis (names, body, typ) =
    Json.Object ([
        "names", Json.strings (List.map Names.Id.to_string names);
        "type", render (Printer.pr_letype_env env sigma typ);
        "body", Option.cata (fun body -> render (Printer.pr_leconstr_env ~inctx:true env sigma body)) Json.Null body;
      ] @ with_terms (fun () -> ["term", term typ; "body_term", Option.cata term Json.Null body]))
  in
  let conclusion = Evd.evar_concl info in
  Json.Object ([
      "hypotheses", Json.List (List.rev_map hypothesis (Compat.hypotheses sigma env));
      "conclusion", render (Printer.pr_letype_env ~goal_concl_style:true env sigma conclusion);
    ] @ with_terms (fun () -> ["term", term conclusion]))

(* Most goals wait in the background while a tactic works on another, and printing is the main
   cost of a replay. A goal reads the same as in the last reply if it is the same object, holds no
   open evar, and no command has since changed a notation or an option. *)
let settled_goals = ref Evar.Map.empty
let settled_under = ref []
let settled_with_terms = ref false

let is_settled sigma info =
  let ground term = not (Evarutil.has_undefined_evars sigma term) in
  ground (Evd.evar_concl info)
  && List.for_all (Context.Named.Declaration.for_all ground) (Evd.evar_filtered_context info)

let of_proof ~terms proof =
  let { Proof.goals; stack; sigma; _ } = Proof.data proof in
  let is_as_before = Lib.contents () == !settled_under && terms = !settled_with_terms in
  let known = if is_as_before then !settled_goals else Evar.Map.empty in
  let settled = ref Evar.Map.empty in
  let goal evar =
    let info = Evd.find_undefined sigma evar in
    let is_settled = is_settled sigma info in
    let unchanged = match Evar.Map.find_opt evar known with
      | Some previous -> is_settled && previous == info
      | None -> false
    in
    if is_settled then settled := Evar.Map.add evar info !settled;
    Json.Object ["id", Json.Int (Evar.repr evar); "contents", if unchanged then Json.Null else contents ~terms sigma info]
  in
  (* Unification can solve a goal that is out of focus, and such a goal stays in its list. *)
  let unsolved evars = Json.List (List.map goal (CList.map_filter (Evarutil.advance sigma) evars)) in
  let background = List.fold_left (fun inner (before, after) -> List.rev_append before (inner @ after)) [] stack in
  let json = Json.Object [
      "focused", unsolved goals;
      "background", unsolved background;
      "shelved", unsolved (Compat.shelved proof);
      "given_up", unsolved (Compat.given_up proof);
    ] in
  settled_goals := !settled;
  settled_under := Lib.contents ();
  settled_with_terms := terms;
  json
