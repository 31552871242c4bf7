#!/bin/sh
# coqdep gives up at the first file that it cannot read, and a build then compiles no file at all.
# So each such file is emptied until coqdep is through, and only its own compilation fails.
scratch=$(mktemp -d)
: >"$scratch/hidden"

while :; do
  "$@" >"$scratch/out" 2>"$scratch/err"
  status=$?
  cat "$scratch/err" >&2
  [ $status != 0 ] || break
  bad=$(sed -n 's/.*File "\(.*\.v\)",.*characters.*/\1/p' "$scratch/err" | tail -n 1)
  [ -s "$bad" ] && mv "$bad" "$bad.hidden" || break
  : >"$bad"
  printf '%s\n' "$bad" >>"$scratch/hidden"
done

while IFS= read -r bad; do mv "$bad.hidden" "$bad"; done <"$scratch/hidden"
cat "$scratch/out"
rm -r "$scratch"
exit $status
