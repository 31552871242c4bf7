# Turns the signature of Coq's Vernacexpr into kinds.ml, which names a sentence's constructor.
# The constructors change with each version, so no list of them is kept here.

/^(type|and) / { in_sentences = / (synterp_|synpure_)?vernac_expr =/; type = /synterp_vernac_expr =/ ? "synterp" : /synpure_vernac_expr =/ ? "synpure" : "sentence" }

in_sentences && match($0, /^ +(\| )?Vernac[A-Za-z]+( of|$)/) {
  name = $1 == "|" ? $2 : $1
  cases[type] = cases[type] "  | " name " _ -> \"" name "\"\n"
}

END {
  print "[@@@warning \"-28\"]\nopen Vernacexpr"
  if ("synterp" in cases) {
    print "let of_synterp = function\n" cases["synterp"] "let of_synpure = function\n" cases["synpure"]
    cases["sentence"] = "  | VernacSynterp e -> of_synterp e\n  | VernacSynPure e -> of_synpure e"
  }
  print "let of_sentence = function\n" cases["sentence"]
}
