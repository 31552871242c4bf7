#!/bin/sh
# coqtainer's launcher, which stands in for coqc, coqdep and rocq.
case "${0##*/} ${1:-}" in
"coqdep "* | "rocq dep") exec sh /opt/coqtainer/tools/forgiving-coqdep.sh "@REAL@" "$@" ;;
esac

# With PWD set correctly, a trace of execve alone shows each call's folder. Tracing chdir as well
# would slow a build by a third.
cd -P . && export PWD && exec "@REAL@" "$@"
