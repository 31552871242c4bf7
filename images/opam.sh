#!/bin/sh
# The steps of an image build that need opam. They run as root, for apt; opam itself, and so every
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

install_system_packages() {
  names=$(opam list --external "$@")
  [ -n "$names" ] || return 0
  if printf '%s\n' $names | grep -vx '[a-z0-9][a-z0-9+.-]*[a-z0-9+]'; then
    echo "E: That is no name of a Debian package." >&2 && exit 1
  fi
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends $names
  rm -rf /var/lib/apt/lists
}

install_exactly() {
  install_system_packages "$@"
  opam install --set-root "$@"
}

finish() {
  opam switch export --freeze - >"$state/switch.export" || opam switch export - >"$state/switch.export"
  opam clean --download-cache --logs
}

# Notes what the toolchain has, and which of that no project may change.
remember_toolchain() {
  installed >"$state/toolchain"
  installed ocaml 'ocaml-base-compiler' 'ocaml-variants' ocaml-system coq coq-core rocq-core coq-serapi \
    >"$state/essential"
  finish
}

# Prints the packages that meet request.opam, keeping the toolchain's if at all possible.
solve() {
  package=$repositories/request/packages/project/project.1
  mkdir -p "$package"
  echo 'opam-version: "2.0"' >"$repositories/request/repo"
  cp "$state/request.opam" "$package/opam"
  opam repository add request "$repositories/request" >&2
  solution=$(resolve project.1 $(cat "$state/toolchain") 2>/dev/null) ||
    solution=$(resolve project.1 $(cat "$state/essential"))
  opam repository remove --all request >&2
  echo "$solution" | grep -vx project.1
}

# The Coq archive holds several repositories: coq-released is its folder "released".
folder_of() {
  if [ -d "$repositories/$1/${1#*-}/packages" ]; then echo "$repositories/$1/${1#*-}"; else echo "$repositories/$1"; fi
}

mkdir -p "$state"
step=$1
shift
case $step in
fetch) # NAME URL COMMIT
  git init --quiet "$repositories/$1"
  git -C "$repositories/$1" fetch --quiet --depth 1 "$2" "$3" || { echo "E: Could not fetch the repository $1." && exit 1; }
  git -C "$repositories/$1" checkout --quiet FETCH_HEAD
  rm -rf "$repositories/$1/.git"
  ;;
init)
  install -d -o 1000 -g 1000 "$OPAMROOT"
  opam init --bare --no-setup --disable-sandboxing default "$(folder_of default)"
  opam option --global depext=false
  opam switch create "$OPAMSWITCH" --empty
  ;;
toolchain) # PACKAGE...
  solution=$(resolve "$@")
  install_exactly $solution
  remember_toolchain
  ;;
adopt) # [PACKAGE...], for a switch that is not ours
  opam option --global depext=false
  if [ $# -gt 0 ]; then
    solution=$(resolve "$@" $(installed))
    install_exactly $solution
  fi
  remember_toolchain
  ;;
add-repository) # NAME
  opam repository remove --all "$1" >/dev/null 2>&1 || true
  opam repository add "$1" "$(folder_of "$1")"
  ;;
pin)
  while read -r package url; do opam pin add --no-action -- "$package" "$url" </dev/null; done <"$state/pins"
  ;;
solve) solve ;;
dependencies)
  solution=$(solve)
  install_exactly $solution
  finish
  ;;
locked)
  install_system_packages $(cat "$state/locked.packages")
  opam switch import "$state/locked.export"
  finish
  ;;
esac
