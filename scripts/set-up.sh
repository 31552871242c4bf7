#!/bin/sh
# Installs what `make demo` needs, and starts an engine. "tests" adds what `make test` needs, and
# "unit-tests" installs the same but starts no engine.
set -eu
cd "$(dirname "$0")/.."

missing=
need() { PATH=$PATH:/usr/sbin command -v "$1" >/dev/null || missing="$missing $2"; }

[ -n "${1:-}" ] || bin/coqtainer.js engine status >/dev/null 2>&1 || need dockerd docker.io
if command -v apt-get >/dev/null; then
  need mmdebstrap mmdebstrap
  [ -e /usr/share/keyrings/debian-archive-keyring.gpg ] || missing="$missing debian-archive-keyring"
  # Without root, mmdebstrap works in a user namespace.
  [ "$(id -u)" = 0 ] || need newuidmap uidmap
fi
if [ -n "${1:-}" ]; then
  need dockerd docker.io
  need docker-registry docker-registry
  need docker docker.io
  need sshd openssh-server
  need ssh openssh-client
  need openssl openssl
  need git git
  need opam opam
  need redis-server redis-server
  need python3 python3
  need bzip2 bzip2
  need xz xz-utils
  need zstd zstd
  need unshare util-linux
  need script bsdutils
  command -v google-chrome >/dev/null || need chromium chromium
fi

if [ -n "$missing" ]; then
  if ! command -v apt-get >/dev/null; then
    echo "Missing:$missing. Install these with your system's package manager, then run this again." >&2
    exit 1
  fi
  sudo=$([ "$(id -u)" = 0 ] || echo sudo)
  echo "Installing what is missing, with ${sudo:+sudo }apt-get:$missing" >&2
  # One unreachable repository of some other software need not stop us.
  $sudo apt-get update -qq || true
  # shellcheck disable=SC2086
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends $missing >/dev/null
fi

[ "${1:-}" = unit-tests ] || bin/coqtainer.js engine up >&2
