#!/bin/sh
# coqdep gives up at the first file that it cannot read, and a build then compiles no file at all.
# So each such file is emptied until coqdep has finished, and only its own compilation fails.
scratch=$(mktemp -d)
: >"$scratch/hidden"

# coqdep also misses a Require right after a byte-order mark, which coqc accepts. So the mark is
# removed while coqdep runs.
mark=$(printf '^\357\273\277')
for argument; do
  case $argument in
  -f) LC_ALL=C grep -rls --include='*.v' "$mark" . ;;
  *.v) printf '%s\0' "$argument" >&3 ;;
  esac
done >"$scratch/marked" 3>"$scratch/named"
LC_ALL=C xargs -0r grep -ls "$mark" <"$scratch/named" >>"$scratch/marked"
while IFS= read -r marked; do
  [ ! -e "$marked.hidden" ] && mv "$marked" "$marked.hidden" || continue
  LC_ALL=C sed "1s/$mark//" "$marked.hidden" >"$marked"
  printf '%s\n' "$marked" >>"$scratch/hidden"
done <"$scratch/marked"

while :; do
  "$@" >"$scratch/out" 2>"$scratch/err"
  status=$?
  cat "$scratch/err" >&2
  [ $status != 0 ] || break
  bad=$(sed -n 's/.*File "\(.*\.v\)",.*characters.*/\1/p' "$scratch/err" | tail -n 1)
  [ -s "$bad" ] || break
  if [ ! -e "$bad.hidden" ]; then
    mv "$bad" "$bad.hidden" || break
    printf '%s\n' "$bad" >>"$scratch/hidden"
  fi
  : >"$bad"
done

while IFS= read -r bad; do mv "$bad.hidden" "$bad"; done <"$scratch/hidden"
cat "$scratch/out"
rm -r "$scratch"
exit $status
