#!/bin/sh
# Stands in for the compiler so that PWD is true when the real one starts. A trace of execve alone
# then shows each call's folder; tracing chdir as well would slow a build by a third.
cd -P . && export PWD && exec "@REAL@" "$@"
