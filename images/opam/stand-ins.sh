#!/bin/sh
# Usage: stand-ins.sh first|last PACKAGE...
# Makes opam take Debian's OCaml and Coq for its own, so that it only installs libraries on top.
# The packages are Coq's parts. `first` or `last` says when opam takes Debian's libraries.
. /opt/coqtainer/opam/common.sh
when=$1
shift

# Usage: define NAME.VERSION [FIELDS]
define() {
  folder=$repositories/debian/packages/${1%%.*}/$1
  mkdir -p "$folder"
  printf 'opam-version: "2.0"\nsynopsis: "From Debian"\n%s\n' "${2:-}" >"$folder/opam"
}

is_defined() { [ -d "$repositories/debian/packages/$1" ]; }

# For a library that does not tell findlib its version.
version_in_debian() {
  owner=$(dpkg-query --search "$(ocamlfind query "$1")/META" 2>/dev/null) &&
    dpkg-query --show --showformat '${source:Upstream-Version}' "${owner%%:*}"
}

define_toolchain() {
  ocaml=$(ocamlc -version)
  variables='native: true native-tools: true native-dynlink: true preinstalled: true compiler: \"system\"'
  define "ocaml.$ocaml" "build: [\"sh\" \"-c\" \"echo 'opam-version: \\\"2.0\\\" variables { $variables }' >ocaml.config\"]"
  for package in "$@" base-bigarray.base base-threads.base base-unix.base \
    "dune.$(dune --version)" "ocamlfind.$(ocamlfind query -format %v findlib)"; do
    define "$package"
  done
  # Coq and SerAPI are linked with these, so a plugin must not be linked with another copy.
  ocamlfind list 2>/dev/null | sed -n 's/^\([A-Za-z0-9_-]*\) *(version: \([A-Za-z0-9./+~-]*\))$/\1 \2/p' |
    while read -r name version; do
      if [ "$version" = "$ocaml" ] || [ "$name" = findlib ] || is_defined "$name"; then continue; fi
      case $version in [0-9]* | v[0-9]*) ;; *) version=$(version_in_debian "$name") || continue ;; esac
      define "$name.$version"
    done
}

# Debian's libraries are compiled against each other, so a solution has no other version of any of
# them, or else has none of them. The solver prefers the higher version of `debian-libraries`.
define_libraries() {
  with= without=
  while read -r name version debian; do
    is_defined "$name" && continue
    define "$name.$version+debian" "depexts: [\"$debian\"]"
    case $name in conf-*) continue ;; esac
    with="$with \"$name\" {!= \"$version+debian\"}"
    without="$without \"$name\" {= \"$version+debian\"}"
  done <"$state/debian-libraries"
  define debian-libraries.1 "conflicts: [$without]"
  define "debian-libraries.$([ "$when" = first ] && echo 2 || echo 0)" "conflicts: [$with]"
}

# coq_makefile installs beside Coq, and opam only inside the switch, so both must be the same place.
share_libraries() {
  libraries=$(realpath "$(coqc -where)")/user-contrib
  mkdir -p "$libraries" "$OPAM_SWITCH_PREFIX/lib/coq"
  mv "$libraries" "$OPAM_SWITCH_PREFIX/lib/coq"
  ln -s "$OPAM_SWITCH_PREFIX/lib/coq/user-contrib" "$libraries"
}

define_toolchain "$@"
toolchain=$(find "$repositories/debian/packages" -mindepth 2 -maxdepth 2 -printf '%f\n')
define_libraries
echo 'opam-version: "2.0"' >"$repositories/debian/repo"
opam repository add debian "$repositories/debian"
opam install --set-root $toolchain
share_libraries
remember_toolchain
# A newer dune only hides Debian's, but nothing else can be replaced.
grep -v '^dune\.' "$state/toolchain" | tee "$state/essential" >"$state/under-coq"
