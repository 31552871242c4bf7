#!/bin/sh
# Installs what checks the Python package into a folder: from conda-forge if micromamba is here, or else with pip.
set -eu
folder=$1
packages='pytest ruff mypy setuptools pyarrow pandas datasets'

echo "Installing the Python tools" >&2
rm -rf "$folder"
# shellcheck disable=SC2086
if command -v micromamba >/dev/null; then
  micromamba create --quiet --yes --prefix "$folder" --override-channels --channel conda-forge \
    python=3.11 pip python-build $packages
else
  python3 -m venv "$folder"
  "$folder/bin/pip" install --quiet --upgrade pip build $packages
fi
