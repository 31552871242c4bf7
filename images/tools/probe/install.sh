#!/bin/sh
# Compiles the probe against the image's Coq and installs it as a findlib package under $1.
set -eu
. "$(dirname "$0")/../shared/compile.sh"

plugin=$([ "$series" -ge 816 ] && echo coqtainer-probe.plugin || echo coqtainer_probe)
sed -i "s/PLUGIN_NAME/\"$plugin\"/" commands.mlg
if [ "$series" -ge 900 ]; then rocq pp-mlg commands.mlg; else coqpp commands.mlg; fi

# shellcheck disable=SC2086
pack probe $shared_modules document like_coqc trust plugins axioms universes statements effects commands
compile -shared -o coqtainer_probe.cmxs coqtainer_probe.cmx
echo 'package "plugin" ( plugin(native) = "coqtainer_probe.cmxs" )' >META

# A plugin can compile and still not load, for example if Coq was built with another OCaml.
mkdir coqtainer-probe && mv META coqtainer_probe.cmxs coqtainer-probe
echo "Declare ML Module \"$plugin\". Goal Prop. Coqtainer_terms. Abort." >Trial.v
OCAMLPATH=$build${OCAMLPATH:+:$OCAMLPATH} coqc -noinit -I coqtainer-probe Trial.v | grep -q conclusion
mkdir -p "$1" && mv coqtainer-probe "$1"
