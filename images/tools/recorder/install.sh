#!/bin/sh
# Compiles the recorder against the image's Coq, and installs its supervisor and filter in $1.
set -eu
. "$(dirname "$0")/../shared/compile.sh"

# Coq finds its library and its workers from the place of its own program.
if [ "$series" -ge 900 ]; then
  recorder=$(ocamlfind query rocq-runtime)/rocqworker.recorder
else
  recorder=$(dirname "$(realpath "$(command -v coqc)")")/coqc.recorder
fi
printf 'let recorder = "%s"\n' "$recorder" >installed.ml

mkdir programs
ocamlfind ocamlopt -c stubs.c
ocamlfind ocamlopt -package unix -linkpkg stubs.o os.ml job.ml installed.ml supervisor.ml -o programs/supervisor

# The libraries are exactly those of coqc, so that a project's plugin loads as it does there.
link() {
  if [ "$series" -ge 816 ]; then set -- -package findlib.dynload "$@"; fi
  if [ "$series" -lt 814 ]; then set -- -I "$(coqc -where)/kernel/byterun" "$@" -cclib -lcoqrun; fi
  compile -linkpkg -linkall stubs.o "$@"
}
common="$shared_modules os job isolation sexp"

# shellcheck disable=SC2046,SC2086
if ocamlfind query coq-serapi.serlib >/dev/null 2>&1; then
  link -package findlib.dynload,coq-serapi.serlib $(printf '%s.ml ' $common serapi_request serapi_filter) -o programs/filter
  trees=serapi_request
  echo 'include Serapi_request' >trees.ml
else
  ocamlfind ocamlopt -package compiler-libs.common -linkpkg layout.ml write_layouts.ml -o write_layouts
  ./write_layouts $(ocamlfind query -recursive "$core.plugins.ltac") >layouts.ml
  printf '#!/bin/sh\nexec cat\n' >programs/filter && chmod 755 programs/filter
  trees="layout layouts derived_trees"
  echo 'include Derived_trees' >trees.ml
fi
# shellcheck disable=SC2086
pack recorder $common $trees trees hooks messages own_names sentence_span tactic_parts substeps batch recorder
link coqtainer_recorder.cmx -o "$recorder"

# It must record, and print what the real compiler prints.
echo 'Goal Prop. Show. Abort.' >Trial.v && : >lines
coqc -noinit Trial.v >expected 2>&1
COQTAINER_RECORD_PIPE=$build/lines COQTAINER_RECORD_DETAIL=full COQTAINER_RECORD_TIMEOUT=60 \
  programs/supervisor "$(command -v false)" -noinit Trial.v >printed 2>&1
cmp expected printed
grep -qa '"conclusion"' lines
mkdir -p "$1" && mv programs/* "$1"
