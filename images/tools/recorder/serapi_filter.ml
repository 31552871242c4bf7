(* Copies the recorders' lines from stdin to stdout, and answers each request of [Serapi_request]
   with a line for each tree. *)

let rec convert = Sexplib.Sexp.(function
    | Atom atom -> Sexp.Atom atom
    | List (_ :: List (Atom "line_nb" :: _) :: _ as fields) ->
      let field name = List.hd (CList.map_filter (function List [Atom key; value] when key = name -> Some (convert value) | _ -> None) fields) in
      Sexp.location ~first:(field "bp") ~last:(field "ep")
    | List items -> Sexp.List (CList.map convert items))

(* SerAPI has a package of serializers for each of Coq's own plugins. *)
let load_serializers () =
  Findlib.init ();
  Fl_package_base.list_packages ()
  |> List.filter (fun package -> CString.is_sub "coq-serapi.serlib." package 0)
  |> List.sort String.compare
  |> List.iter (fun package ->
      try Fl_dynload.load_packages [package] with error -> prerr_endline (package ^ ": " ^ Printexc.to_string error))

let describe = function
  | Error why -> failwith why
  | Ok bytes ->
    let span, sentence = Marshal.from_string bytes 0 in
    Sexp.of_sentence span (convert (Serlib.Ser_vernacexpr.sexp_of_vernac_control sentence))

let answer id { Serapi_request.argument_kinds; trees } =
  flush stdout;
  let declare name = if Option.is_empty (Genarg.ArgT.name name) then ignore (Genarg.make0 name) in
  let progress_file = Filename.temp_file ".trees" "" in
  Isolation.run ~id ~progress_file ~send:(Os.write Unix.stdout) ~count:(Array.length trees)
    ~start:(fun () -> List.iter declare argument_kinds)
    (fun { Isolation.attempt } i ->
       ["type", Json.String "tree"; "ast", Option.default Json.Null (attempt Isolation.Tree (fun () -> describe trees.(i)))]);
  Sys.remove progress_file

let () =
  Serlib.Serlib_base.exn_on_opaque := false;
  if Job.wants_everything () then load_serializers ();
  try
    while true do
      let line = input_line stdin in
      match if String.length line < 64 then String.split_on_char ' ' line else [] with
      | [id; "trees"; length] ->
        let bytes = really_input_string stdin (int_of_string length) in
        (* The host notices that trees are missing. *)
        (try answer (int_of_string id) (Marshal.from_string bytes 0) with (Failure why | Invalid_argument why) -> prerr_endline why)
      | short -> print_string line; print_char '\n'; if short <> [] then flush stdout
    done
  with End_of_file -> ()
