#!/bin/sh
# Solves and installs what a project needs, which request.opam says.
. /opt/coqtainer/opam/common.sh

# Usage: offer NAME.VERSION. Adds a package to the repository `request`, with the fields on stdin.
offer() {
  mkdir -p "$repositories/request/packages/${1%%.*}/$1"
  cat >"$repositories/request/packages/${1%%.*}/$1/opam"
}

# For each package of the toolchain, `keep-NAME` has a version that needs it as it is, and a lower
# one that does not. The solver lowers as few requested packages as it can, so it frees the fewest.
offer_wishes() {
  for package; do
    echo 'opam-version: "2.0"' | offer "keep-${package%%.*}.0"
    echo "opam-version: \"2.0\" depends: [\"${package%%.*}\" {= \"${package#*.}\"}]" | offer "keep-${package%%.*}.1"
    echo "keep-${package%%.*}"
  done
}

# Usage: open_request TOOLCHAIN-PACKAGE...
open_request() {
  offer project.1 <"$state/request.opam"
  request=project.1
  [ ! -d "$repositories/debian" ] || request="$request debian-libraries"
  # SerAPI does not compile with cmdliner 2, and its older releases do not say so.
  [ "$(printf '%s\n' "$@" | grep -cE '^(coq-serapi|cmdliner\.1)\.')" != 2 ] || request="$request cmdliner<2"
  wishes=$(offer_wishes "$@")
  echo 'opam-version: "2.0"' >"$repositories/request/repo"
  opam repository add request "$repositories/request" >&2
}

# Usage: or_archived COMMAND... opam's archive doubles the solver's work, so it comes second.
or_archived() {
  [ -d "$repositories/default-archive" ] || { "$@"; return; }
  "$@" 2>/dev/null && return
  opam repository remove --all default-archive >/dev/null 2>&1 || true
  opam repository add --rank=-1 default-archive "$(unpack default-archive)" >&2 && "$@"
}

# The first solve is the quickest way to the usual answer, and the second explains best if there is
# none. Only the last one compiles Coq again.
resolve_keeping_most() {
  resolve $request $(cat "$state/toolchain") 2>/dev/null && return
  resolve $request $(cat "$state/essential") >/dev/null || return
  resolve $request $(cat "$state/essential" "$state/under-coq") $wishes 2>/dev/null ||
    resolve $request $(cat "$state/essential") $wishes
}

# Prints the packages that meet the request.
solve() {
  open_request $(cat "$state/toolchain")
  solution=$(or_archived resolve_keeping_most) || exit
  opam repository remove --all request >&2
  echo "$solution" | grep -vE '^(project|debian-libraries)\.|^keep-.*\.[01]$'
}

# A development version follows a branch. It gets the commit that the branch had on the day of the
# repository's own commit, so that every build has the same.
pin_to_commits() {
  [ -d "$repositories/coq-extra-dev" ] || return 0
  folder=$(unpack coq-extra-dev)
  hasChanged=false
  for package; do
    file=$folder/packages/${package%%.*}/$package/opam
    [ -e "$file" ] && ! grep -qs "^${package%%.*}\\." "$state/pins" || continue
    source=$(sed -n '/^url/,$p' "$file" | grep -oE '"git\+[^"]*"' | head -n 1 | tr -d '"')
    url=${source%%#*}
    branch=${source#"$url"}
    [ -n "$source" ] && ! echo "$branch" | grep -qE '^#[0-9a-f]{7,40}$' || continue
    commit=$(commit_of "${url#git+}" "${branch#?}" "$(cat "$repositories/coq-extra-dev/.date")") ||
      { echo "E: Could not fetch the source of $package." && exit 1; }
    sed -i "/^url/,\$s|\"git+[^\"]*\"|\"$url#$commit\"|" "$file"
    hasChanged=true
  done
  ! $hasChanged || opam update coq-extra-dev
}

# Usage: commit_of URL BRANCH DAY. A branch that is younger than that day gives its head.
commit_of() (
  clone=$(mktemp -d)
  trap 'rm -rf "$clone"' EXIT
  git -c safe.directory='*' clone --quiet --bare --filter=tree:0 --single-branch ${2:+--branch="$2"} -- "$1" "$clone" || exit
  git -C "$clone" rev-list -1 --first-parent --before="$3 23:59:59 +0000" HEAD | grep . || git -C "$clone" rev-parse HEAD
)

# Usage: beside_coq COMMAND... Packages expect Coq to be in the switch, and Debian's is not.
beside_coq() (
  [ -d "$repositories/debian" ] || { "$@"; exit; }
  find "$OPAM_SWITCH_PREFIX/lib/coq" -type d -exec chown 1000:1000 {} +
  export COQPLUGININSTALL="$OPAM_SWITCH_PREFIX/lib" COQDOCINSTALL="$OPAM_SWITCH_PREFIX/doc"
  export OCAMLFIND_DESTDIR="$OPAM_SWITCH_PREFIX/lib" OCAMLFIND_LDCONF=ignore
  find /usr/bin '(' -name 'coq*' -o -name 'rocq*' ')' -exec ln -sft "$OPAM_SWITCH_PREFIX/bin" {} +
  "$@"
  # The launcher must take the place of the one real compiler.
  find "$OPAM_SWITCH_PREFIX/bin" -lname '/usr/bin/*' -delete
)

step=$1
shift
case $step in
check) # TOOLCHAIN-PACKAGE..., which are not installed yet
  open_request "$@"
  or_archived resolve $request $(essential "$@") >/dev/null
  ;;
solve) solve ;;
install)
  solution=$(solve)
  pin_to_commits $solution
  install_system_packages $solution
  beside_coq install_packages $solution
  finish
  ;;
locked)
  install_from_debian $(cat "$state/locked.debian")
  use_mirrors
  beside_coq opam switch import "$state/locked.export"
  finish
  ;;
esac
