(* What the kernel takes on trust, as a text that changes whenever that does. Coq's own notice of an
   axiom is silent inside a module type, and so is the one for an unchecked [abstract]. *)

open Declarations

let describe env =
  let count _ constant axioms = match constant.const_body with Undef _ -> axioms + 1 | _ -> axioms in
  (* These two are about speed alone. *)
  let checks = { (Environ.typing_flags env) with conv_oracle = Conv_oracle.empty; share_reduction = true } in
  Printf.sprintf "%d axioms, checks %s"
    (Environ.fold_constants count env 0)
    (Digest.to_hex (Digest.string (Marshal.to_string checks [Marshal.No_sharing])))
