# What the image build's opam scripts share. They run as root, for apt; opam itself, and so every
# package's build, runs as the owner of its root.
set -euf
state=/opt/coqtainer/opam
repositories=/opt/coqtainer/repositories

opam() {
  setpriv --reuid "$(stat -c %u "$OPAMROOT")" --regid "$(stat -c %g "$OPAMROOT")" --clear-groups \
    env HOME=/tmp OPAMYES=1 OPAMCOLOR=never OPAMROOTISOK=1 OPAMSOLVERTIMEOUT=600 opam "$@"
}

installed() { opam list --installed --short --columns=package "$@"; }

# Solves as if nothing were installed, so the answer is the same whichever image we start from.
resolve() { opam list --short --columns=package --post --resolve="$(echo "$@" | tr ' ' ,)"; }

# Usage: essential PACKAGE...
# Prints those that no project may change. From Rocq 9, `coq` only ties Rocq to one standard library.
essential() {
  printf '%s\n' "$@" |
    grep -E '^((ocaml(-base-compiler|-variants|-system)?|(coq|rocq)-core|coq-serapi|coqide-server)(\.|$)|coq\.8\.)'
}

# Usage: unpack NAME. Prints the folder of a repository's definitions.
# The Coq archive holds several repositories: coq-released is its folder "released".
unpack() {
  root=$repositories/$1
  if [ -d "$root/.git" ]; then git -C "$root" checkout --quiet FETCH_HEAD && rm -rf "$root/.git"; fi
  if [ -d "$root/${1#*-}/packages" ]; then echo "$root/${1#*-}"; else echo "$root"; fi
}

# The user's own image has the index of the day on which it was made. Since then, what it has
# installed may have been redefined, and releases that suit its Coq may have been archived.
update_index() {
  if [ ! -d "$repositories/installed" ]; then
    for definition in $(find "$OPAM_SWITCH_PREFIX/.opam-switch/packages" -mindepth 1 -maxdepth 1 -name '*.*'); do
      package=${definition##*/}
      mkdir -p "$repositories/installed/packages/${package%%.*}"
      cp -r "$definition" "$repositories/installed/packages/${package%%.*}"
    done
    echo 'opam-version: "2.0"' >"$repositories/installed/repo"
    opam repository add installed "$repositories/installed"
  fi
  if [ ! -d "$repositories/default-archive" ]; then
    mkdir "$repositories/default-archive"
    cp -rT "$OPAMROOT/repo/default" "$repositories/default-archive" 2>/dev/null ||
      tar -xf "$OPAMROOT/repo/default.tar.gz" -C "$repositories/default-archive" --strip-components 1 || true
  fi
  opam update --repositories || echo "W: opam's index could not be updated, so recent releases may be missing."
}

# Usage: set_option FIELD VALUE. Debian's oldest opam has no `opam option`.
set_option() {
  others=$(awk -v field="$1:" '/^[a-z]/ { isOld = $1 == field } !isOld' "$OPAMROOT/config")
  printf '%s\n%s: %s\n' "$others" "$1" "$2" >"$OPAMROOT/config"
}

# opam asks a mirror for a tarball by its checksum, before it tries the host that the package names.
use_mirrors() {
  [ -z "${COQTAINER_OPAM_MIRROR:-}" ] || set_option archive-mirrors "[$(printf ' "%s"' $COQTAINER_OPAM_MIRROR) ]"
}

# Usage: install_from_debian NAME...
install_from_debian() {
  lacking=
  for name; do
    if printf '%s\n' "$name" | grep -vx '[a-z0-9][a-z0-9+.-]*[a-z0-9+]'; then
      echo "E: That is no name of a Debian package." >&2 && exit 1
    fi
    [ "$(dpkg-query --show --showformat '${db:Status-Status}' "$name" 2>/dev/null)" = installed ] ||
      lacking="$lacking $name"
  done
  [ -n "$lacking" ] || return 0
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends $lacking
  rm -rf /var/lib/apt/lists
}

install_system_packages() {
  external=$(opam list --external "$@")
  install_from_debian $external
}

install_packages() {
  use_mirrors
  opam install --set-root "$@"
}

# The export goes into the lock. Debian's oldest opam cannot freeze one.
finish() {
  opam switch export --freeze - >"$state/switch.export" || opam switch export --full - >"$state/switch.export"
  opam clean --download-cache --logs
}

# Notes what the toolchain has, which of that is essential, and what Coq itself is compiled with.
remember_toolchain() {
  installed >"$state/toolchain"
  essential $(cat "$state/toolchain") >"$state/essential"
  coq=$(grep -E '^(coq|coq-core|rocq-core)\.' "$state/essential" | paste -sd ,)
  installed --recursive --depopts --required-by "$coq" >"$state/under-coq"
  finish
}
