#!/bin/sh
# Prints the folder that has Apptainer, and first installs it from conda-forge if it is missing.
set -eu

if found=$(command -v apptainer); then
  dirname "$found"
  exit
fi

# Under root, the tests run Apptainer as another user, who cannot read root's home.
if [ "$(id -u)" = 0 ]; then prefix=/opt/coqtainer-tests; else prefix=$HOME/.cache/coqtainer-tests; fi
if [ ! -x "$prefix/bin/apptainer" ]; then
  if ! command -v micromamba >/dev/null; then
    echo "Missing: apptainer. Install it, or micromamba, then run this again." >&2
    exit 1
  fi
  echo "Installing Apptainer into $prefix" >&2
  umask 022
  micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge apptainer >&2
fi
echo "$prefix/bin"
