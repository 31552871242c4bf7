# What the probe's and the recorder's install.sh share. Sourcing it copies the caller's folder and
# this one into a temporary folder, and goes there.
build=$(mktemp -d)
trap 'rm -r "$build"' EXIT
cp "$(dirname "$0")"/../shared/* "$(dirname "$0")"/* "$build"
cd "$build"

series_of() { awk -F '[^0-9]' '{ print $1 * 100 + $2 }'; }
series=$(coqc --print-version | series_of)
ocaml_series=$(ocamlfind ocamlopt -version | series_of)
if [ "$series" -ge 900 ]; then
  core=rocq-runtime
elif [ "$series" -ge 814 ]; then
  core=coq-core
else
  # Debian's packages of these versions are not on findlib's path.
  core=coq
  OCAMLPATH=$(dirname "$(coqc -where)")${OCAMLPATH:+:$OCAMLPATH}
  export OCAMLPATH
fi

# What one version deprecates is often all that an older one has.
compile() { ocamlfind ocamlopt -w -3 -rectypes -thread -package "$core.toplevel" "$@"; }

# Resolves the `#if COQ ...` and `#if OCAML ...` lines of every source.
for source in $(grep -l '^#if' ./*.ml); do
  cpp -traditional-cpp -undef -P -DCOQ="$series" -DOCAML="$ocaml_series" "$source" >selected
  mv selected "$source"
done

echo 'include Vernacexpr' >signature.ml
compile -i signature.ml | awk -f kinds.awk >kinds.ml
shared_modules="json compat kinds objects full_names sharing terms goals raw_syntax references dependencies declared"

# Usage: pack NAME MODULE... Packed modules cannot clash with those of a project's own plugin.
pack() {
  name=$1 && shift
  # shellcheck disable=SC2046
  compile -for-pack "Coqtainer_$name" -c $(printf '%s.ml ' "$@")
  # shellcheck disable=SC2046
  compile -pack -o "coqtainer_$name.cmx" $(printf '%s.cmx ' "$@")
}
