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

(* [share] returns the hypotheses from a cache if they have been printed already. *)
let contents ~terms ~share sigma info =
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
  let hypotheses () = Json.List (List.rev_map hypothesis (Compat.hypotheses sigma env)) in
  Json.Object ([
      "hypotheses", share hypotheses;
      "conclusion", render (Printer.pr_letype_env ~goal_concl_style:true env sigma conclusion);
    ] @ with_terms (fun () -> ["term", term conclusion]))

(* Most goals wait in the background while a tactic works on another, and printing is the main
   cost of a replay. A goal reads the same as in the last reply if it is the same object, holds no
   open evar, and no command has since changed a notation or an option. *)
let settled_goals = ref Evar.Map.empty
let settled_under = ref []
let settled_with_terms = ref false

(* Most tactics change only the conclusion, so hypotheses are also cached, on the same
   conditions. *)
let settled_contexts = ref []

let forget () =
  settled_goals := Evar.Map.empty;
  settled_contexts := []

let same_context =
  let open Context.Named.Declaration in
  CList.equal (fun a b ->
      Names.Id.equal (get_id a) (get_id b) && get_type a == get_type b && Option.equal (==) (get_value a) (get_value b))

let of_proof ~terms proof =
  let { Proof.goals; stack; sigma; _ } = Proof.data proof in
  let is_as_before = Lib.contents () == !settled_under && terms = !settled_with_terms in
  let known = if is_as_before then !settled_goals else Evar.Map.empty in
  let known_contexts = if is_as_before then !settled_contexts else [] in
  let settled = ref Evar.Map.empty and contexts = ref [] in
  let ground term = not (Evarutil.has_undefined_evars sigma term) in
  let goal evar =
    let info = Evd.find_undefined sigma evar in
    let context = Evd.evar_filtered_context info in
    let has_settled_context = List.for_all (Context.Named.Declaration.for_all ground) context in
    let is_settled = has_settled_context && ground (Evd.evar_concl info) in
    let printed =
      if has_settled_context then List.find_opt (fun (other, _) -> same_context context other) (!contexts @ known_contexts)
      else None
    in
    let keep entry = if has_settled_context && not (List.memq entry !contexts) then contexts := entry :: !contexts in
    Option.iter keep printed;
    let share print = match printed with
      | Some (_, json) -> json
      | None -> let json = Json.Raw (Json.to_string (print ())) in keep (context, json); json
    in
    let unchanged = match Evar.Map.find_opt evar known with
      | Some previous -> is_settled && previous == info
      | None -> false
    in
    if is_settled then settled := Evar.Map.add evar info !settled;
    Json.Object ["id", Json.Int (Evar.repr evar); "contents", if unchanged then Json.Null else contents ~terms ~share sigma info]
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
  settled_contexts := !contexts;
  settled_under := Lib.contents ();
  settled_with_terms := terms;
  json
