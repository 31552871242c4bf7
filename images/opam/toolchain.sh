#!/bin/sh
# Usage: toolchain.sh install|adopt PACKAGE...
# Installs a toolchain into our empty switch, or completes the one in the user's own.
. /opt/coqtainer/opam/common.sh

step=$1
shift
if [ "$step" = adopt ]; then
  opam option --global depext=false 2>/dev/null || true
  [ $# = 0 ] || update_index
fi
if [ $# -gt 0 ]; then
  solution=$(resolve "$@" $(installed))
  install_system_packages $solution
  install_packages $solution
fi
remember_toolchain
