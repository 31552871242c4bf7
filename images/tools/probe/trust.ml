(* A fingerprint of the number of axioms and of the typing flags. Coq's own axiom feedback is not
   enough: it is not sent inside a module type, nor for an unchecked [abstract]. *)

open Declarations

let describe env =
  let count _ constant axioms = match constant.const_body with Undef _ -> axioms + 1 | _ -> axioms in
  (* These two flags affect only speed, so they are reset. *)
  let checks = { (Environ.typing_flags env) with conv_oracle = Conv_oracle.empty; share_reduction = true } in
  Printf.sprintf "%d axioms, checks %s"
    (Environ.fold_constants count env 0)
    (Digest.to_hex (Digest.string (Marshal.to_string checks [Marshal.No_sharing])))
