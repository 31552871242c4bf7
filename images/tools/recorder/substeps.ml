(* Runs the parts of a tactic one at a time, each on one goal. *)

open Tactic_parts

type substep = { part : Tactic_parts.t; selector : string; works_on : Evar.t list; leaves : Evar.t list; state : Vernacstate.t }

(* [substeps] is newest first. *)
type progress = { at : Vernacstate.t; proof : Proof.t; substeps : substep list }

let focused { proof; _ } = List.assoc "focused" (Goals.groups_of proof)

(* A goal may have been solved by unification while a part ran on another. *)
let still_open progress goals =
  CList.map_filter (Evarutil.advance (Proof.data progress.proof).Proof.sigma) goals
  |> List.filter (fun goal -> List.exists (Evar.equal goal) (focused progress))

let run_whole part progress works_on =
  let position goal = string_of_int (CList.index Evar.equal goal (focused progress)) in
  let selector = String.concat "," (List.map position works_on) in
  let state = Hooks.run_tactic progress.at (selector ^ ": " ^ part.text ^ ".") in
  let next = { progress with at = state; proof = Option.get (Compat.current_proof ()) } in
  let others = still_open next (CList.subtract Evar.equal (focused progress) works_on) in
  let leaves = CList.subtract Evar.equal (focused next) others in
  { next with substeps = { part; selector; works_on; leaves; state } :: progress.substeps }, leaves

(* Each function returns the goals that are left of those that it was given. *)
let rec run part progress goal = match part.shape with
  | Whole -> run_whole part progress [goal]
  | Then (first, sequel) ->
    (* Parts that run alone cannot backtrack into each other, so they may fail where the whole works. *)
    try let progress, goals = run first progress goal in run_sequel sequel progress goals
    with error when CErrors.noncritical error -> run_whole part progress [goal]

and run_sequel sequel progress goals = match sequel with
  | On_each part -> run_each progress (List.map (fun goal -> Some part, goal) goals)
  | On_all part -> if goals = [] then progress, [] else run_whole part progress goals
  | By_position { first; others; last } ->
    let between = List.length goals - List.length first - List.length last in
    let parts = first @ Option.cata (CList.make (max 0 between)) [] others @ last in
    if goals = [] then progress, [] else run_each progress (List.combine parts goals)

and run_each progress tasks =
  let step (progress, left) (part, goal) = match part, still_open progress [goal] with
    | Some part, [goal] -> let progress, goals = run part progress goal in progress, left @ goals
    | _, untouched -> progress, left @ untouched
  in
  let progress, left = List.fold_left step (progress, []) tasks in
  progress, still_open progress left

(* Equal for two proofs that have the same goals, whatever the numbers of their evars. *)
let fingerprint proof =
  let { Proof.sigma; _ } = Proof.data proof and numbers = Hashtbl.create 8 in
  let evar each = if not (Hashtbl.mem numbers each) then Hashtbl.add numbers each (Hashtbl.length numbers); Hashtbl.find numbers each in
  let table = Terms.new_table { Terms.as_in_coq with Terms.evar } and shared = Sharing.create () in
  let of_goal goal =
    let info = Evd.find_undefined sigma goal in
    let term = Terms.of_term ~shared table (Compat.goal_env info) sigma in
    let of_hypothesis each = Context.Named.Declaration.(get_id each, term (get_type each), Option.map term (get_value each)) in
    List.map of_hypothesis (Evd.evar_filtered_context info), term (Evd.evar_concl info)
  in
  let goals = List.map (fun (_, group) -> List.map of_goal group) (Goals.groups_of proof) in
  goals, Terms.take_unsent table

let proof_at state = Hooks.restore state; Compat.current_proof ()

(* Empty unless the parts leave the same goals as the sentence [text] did. *)
let find ~before ~after text =
  let expected = proof_at after in
  match expected, proof_at before with
  | Some expected, Some proof ->
    let start = { at = before; proof; substeps = [] } in
    (match of_sentence ~goals:(List.length (focused start)) text with
     | None -> []
     | Some (positions, tactic) ->
       let finish, _ = run_each start (List.map (fun position -> Some tactic, List.nth (focused start) (position - 1)) positions) in
       let is_split = List.exists (fun { part; _ } -> part != tactic) finish.substeps in
       if is_split && fingerprint finish.proof = fingerprint expected then List.rev finish.substeps else [])
  | _ -> []

let to_json ~terms { part = { span = start, stop; text; _ }; selector; works_on; leaves; state } =
  let ids goals = Json.List (List.map (fun goal -> Json.Int (Evar.repr goal)) goals) in
  Hooks.restore state;
  Json.Object [
    "start", Json.Int start; "end", Json.Int stop; "tactic", Json.String (text ^ "."); "selector", Json.String selector;
    "works_on", ids works_on; "leaves", ids leaves;
    "goals", (try Goals.current ~terms with error when CErrors.noncritical error -> Json.Null);
  ]

(* Offsets count from the start of [text]. *)
let describe ~terms ~before ~after text =
  let substeps = Compat.with_glob Dumpglob.NoGlob @@ fun () ->
    try find ~before ~after text with error when CErrors.noncritical error -> []
  in
  let described = Goals.map_in_order (to_json ~terms) substeps in
  (* The sentence's own goals do not follow from those of its last part. *)
  if described <> [] then Goals.forget ();
  Json.List described
