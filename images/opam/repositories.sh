#!/bin/sh
# Tells opam where packages are.
. /opt/coqtainer/opam/common.sh

step=$1
shift
case $step in
fetch) # NAME URL COMMIT
  git init --quiet "$repositories/$1"
  git -C "$repositories/$1" fetch --quiet --depth 1 "$2" "$3" || { echo "E: Could not fetch the repository $1." && exit 1; }
  git -C "$repositories/$1" log -1 --format=%ad --date=short FETCH_HEAD >"$repositories/$1/.date"
  ;;
init)
  mkdir -p "$repositories/default/packages"
  install -d -o 1000 -g 1000 "$OPAMROOT"
  opam init --bare --no-setup --disable-sandboxing default "$(unpack default)"
  opam option --global depext=false 2>/dev/null || true
  opam switch create "$OPAMSWITCH" --empty
  ;;
add) # NAME
  folder=$(unpack "$1")
  # A development version sorts after every release, so the solver would otherwise prefer it.
  [ "$1" != coq-extra-dev ] ||
    find "$folder" -name opam -type f -exec sed -i -e '$a flags: avoid-version' -e '/^flags:/d' {} +
  opam repository remove --all "$1" >/dev/null 2>&1 || true
  opam repository add "$1" "$folder"
  ;;
pin)
  while read -r package url; do opam pin add --no-action -- "$package" "$url" </dev/null; done <"$state/pins"
  ;;
update) update_index ;;
esac
