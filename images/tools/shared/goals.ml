(* The goals of a proof, printed as Coq prints them and, if asked for, as kernel terms. *)

(* No line is broken for width and no depth is cut to "...", so the text parses back. *)
let text_of pp =
  let buffer = Buffer.create 256 in
  let formatter = Format.formatter_of_buffer buffer in
  Format.pp_set_margin formatter 100_000_000;
  Format.pp_set_max_indent formatter 99_999_999;
  Format.pp_set_max_boxes formatter max_int;
  Format.fprintf formatter "@[%a@]@?" Pp.pp_with pp;
  Buffer.contents buffer

let render pp = Json.String (text_of pp)

let term_table = Terms.new_table Terms.as_in_coq

(* [share] returns the hypotheses from a cache if they have been printed already. *)
let contents ~terms ~share sigma info =
  let env = Compat.goal_env info in
  let with_terms fields = if terms then fields () else [] in
  let term = Terms.of_term term_table env sigma in
  let hypothesis (names, body, typ) =
    Json.to_string @@ Json.Object ([
        "names", Json.strings (List.map Names.Id.to_string names);
        "type", render (Printer.pr_letype_env env sigma typ);
        "body", Option.cata (fun body -> render (Compat.print_body env sigma body)) Json.Null body;
      ] @ with_terms (fun () -> ["term", term typ; "body_term", Option.cata term Json.Null body]))
  in
  let conclusion = Evd.evar_concl info in
  let hypotheses = share (fun () -> List.rev_map hypothesis (Compat.hypotheses sigma env)) in
  let printed = render (Compat.print_conclusion env sigma conclusion) in
  hypotheses, ("conclusion", printed) :: with_terms (fun () -> ["term", term conclusion])

(* A hypothesis is sent whole once in the life of the process, and from then on as its number. *)
let sent_hypotheses : (string, int) Hashtbl.t = Hashtbl.create 1024

let send_hypothesis text =
  try Json.Int (Hashtbl.find sent_hypotheses text) with Not_found ->
    Hashtbl.add sent_hypotheses text (Hashtbl.length sent_hypotheses);
    Json.Raw text

let map_in_order f items = List.rev (List.rev_map f items)

let send_goal (evar, contents) =
  let send (hypotheses, fields) =
    Json.Object (("hypotheses", Json.List (map_in_order send_hypothesis hypotheses)) :: fields)
  in
  Json.Object ["id", Json.Int (Evar.repr evar); "contents", Option.cata send Json.Null contents]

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

let groups_of proof =
  let { Proof.goals; stack; sigma; _ } = Proof.data proof in
  let background = List.fold_left (fun inner (before, after) -> List.rev_append before (inner @ after)) [] stack in
  (* Unification can solve a goal that is out of focus, and such a goal stays in its list. *)
  let unsolved (name, evars) = name, CList.map_filter (Evarutil.advance sigma) evars in
  List.map unsolved ["focused", goals; "background", background; "shelved", Compat.shelved proof; "given_up", Compat.given_up proof]

let of_proof ~terms proof =
  let { Proof.sigma; _ } = Proof.data proof in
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
      | Some (_, hypotheses) -> hypotheses
      | None -> let hypotheses = print () in keep (context, hypotheses); hypotheses
    in
    let unchanged = match Evar.Map.find_opt evar known with
      | Some previous -> is_settled && previous == info
      | None -> false
    in
    if is_settled then settled := Evar.Map.add evar info !settled;
    evar, if unchanged then None else Some (contents ~terms ~share sigma info)
  in
  let groups = List.map (fun (name, evars) -> name, List.map goal evars) (groups_of proof) in
  settled_goals := !settled;
  settled_contexts := !contexts;
  settled_under := Lib.contents ();
  settled_with_terms := terms;
  (* Hypotheses get their numbers only now, when printing can no longer fail. *)
  Json.Object (map_in_order (fun (name, group) -> name, Json.List (map_in_order send_goal group)) groups)

(* The fields that src/coq/proof-states.ts reads. *)
let state_fields ~proofs goals =
  (* The nodes are taken last, so that a failure in [goals] leaves them for the next state. *)
  ["proofs", Json.strings proofs; "goals", goals; "nodes", Terms.take_unsent term_table]

let current ~terms = Compat.at_full_depth @@ fun () -> Option.cata (of_proof ~terms) Json.Null (Compat.current_proof ())
