#!/bin/sh
# coqtainer's launcher, which stands in for coqc, coqdep and rocq.
tools=/opt/coqtainer/tools

# With PWD set correctly, a trace of execve alone shows each call's folder. Tracing chdir as well
# would slow a build by a third.
cd -P . && export PWD || exit

case "${0##*/} ${1:-}" in
"coqdep "* | "rocq dep") exec sh $tools/forgiving-coqdep.sh "@REAL@" "$@" ;;
"coqc "* | "rocq compile" | "rocq c")
  set -f
  IFS='
'
  # shellcheck disable=SC2086
  set -- "$@" ${COQTAINER_FLAGS:-}
  export COQTAINER_LAUNCHED=1
  set -- "@REAL@" "$@"
  [ -z "${COQTAINER_RECORD_PIPE:-}" ] || set -- /opt/coqtainer/recorder/supervisor "$@"
  [ ! -d /work/admitted ] || exec sh $tools/with-admitted.sh "$@"
  exec "$@"
  ;;
esac
exec "@REAL@" "$@"
