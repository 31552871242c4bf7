#!/bin/sh
# Compiles the probe against the image's Coq and installs it as a findlib package under $1.
set -eu
target=$1/coqtainer-probe
cd "$(dirname "$0")"

compile() { ocamlfind ocamlopt -rectypes -thread -package coq-core.vernac "$@"; }

coqpp commands.mlg
# Packed, so that its module names cannot clash with those of a project's own plugin.
compile -for-pack Coqtainer_probe -c json.ml goals.ml full_names.ml commands.ml
compile -pack -o coqtainer_probe.cmx json.cmx goals.cmx full_names.cmx commands.cmx
mkdir -p "$target"
compile -shared -o "$target/coqtainer_probe.cmxs" coqtainer_probe.cmx
echo 'package "plugin" ( plugin(native) = "coqtainer_probe.cmxs" )' >"$target/META"
