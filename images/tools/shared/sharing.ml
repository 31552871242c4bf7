(* Lets a traversal skip a subterm that it has just seen. The kernel shares the equal subterms of
   what it has checked, so such a term can be far larger as a tree than in memory. *)

(* Values are compared by address and have no stable hash of their own, so each slot keeps only the
   last value that fell into it. A table with buckets would be quadratic on similar terms. *)
type ('key, 'value) t = ('key * 'value) option array

let create () : _ t = Array.make 4096 None

(* Passes on the value that is kept for [key], or else the one that [compute] passes on. *)
let remembered cache key compute k =
  let slot = Hashtbl.hash key land (Array.length cache - 1) in
  match cache.(slot) with
  | Some (other, value) when other == key -> k value
  | _ -> compute key @@ fun value -> cache.(slot) <- Some (key, value); k value
