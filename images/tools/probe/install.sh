#!/bin/sh
# Compiles the probe against the image's Coq and installs it as a findlib package under $1.
set -eu
target=$1/coqtainer-probe
build=$(mktemp -d)
trap 'rm -r "$build"' EXIT
cp "$(dirname "$0")"/* "$build"
cd "$build"

series=$(coqc --print-version | awk -F '[^0-9]' '{ print $1 * 100 + $2 }')
if [ "$series" -ge 900 ]; then
  libraries="-package rocq-runtime.stm" generate="rocq pp-mlg"
elif [ "$series" -ge 814 ]; then
  libraries="-package coq-core.stm" generate=coqpp
else
  # Include the folders directly, since findlib does not know Debian's packages of these versions.
  libraries=$(find "$(coqc -where)/" -mindepth 1 -maxdepth 1 -type d | sed 's/^/-I /') generate=coqpp
fi
plugin=$([ "$series" -ge 816 ] && echo coqtainer-probe.plugin || echo coqtainer_probe)

# shellcheck disable=SC2086
compile() { ocamlfind ocamlopt -rectypes -thread $libraries "$@"; }

sed -i "s/PLUGIN_NAME/\"$plugin\"/" commands.mlg
$generate commands.mlg
echo 'include Vernacexpr' >signature.ml
compile -i signature.ml | awk -f kinds.awk >kinds.ml

modules="json compat kinds full_names terms goals trust commands"
for module in $modules; do
  if grep -q '^#if' "$module.ml"; then
    cpp -traditional-cpp -undef -P -DCOQ="$series" "$module.ml" >selected && mv selected "$module.ml"
  fi
  compile -for-pack Coqtainer_probe -c "$module.ml"
done
# Packed, so that its module names cannot clash with those of a project's own plugin.
# shellcheck disable=SC2046,SC2086
compile -pack -o coqtainer_probe.cmx $(printf '%s.cmx ' $modules)
compile -shared -o coqtainer_probe.cmxs coqtainer_probe.cmx
echo 'package "plugin" ( plugin(native) = "coqtainer_probe.cmxs" )' >META

# A plugin can compile and still not load, for example if Coq was built with another OCaml.
mkdir coqtainer-probe && mv META coqtainer_probe.cmxs coqtainer-probe
echo "Declare ML Module \"$plugin\". Goal Prop. Coqtainer_terms. Abort." >Trial.v
OCAMLPATH=$build${OCAMLPATH:+:$OCAMLPATH} coqc -noinit -I coqtainer-probe Trial.v | grep -q conclusion
mkdir -p "$1" && mv coqtainer-probe "$target"
