# The first process of a sandbox on Apptainer, for bash. It takes orders on stdin and answers each with an
# empty line. When stdin closes it exits, and the kernel ends every other process in the sandbox.

# Without job control, bash would make its background commands ignore SIGINT.
set -m
page_size=$(getconf PAGESIZE)

# Runs the command in a folder on that folder's pipes. Its pid and then its exit code go to `status`.
start() {
  local command
  IFS= read -r -d '' command <"$1/command"
  {
    (
      (echo "$BASHPID" >&3 && eval "$command" 3>&-) <&4 >&5 2>&6 4<&- 5>&- 6>&-
      echo "$?" >&3
    ) </dev/null >/dev/null 2>&1 &
  } 3>"$1/status" 4<"$1/stdin" 5>"$1/stdout" 6>"$1/stderr"
  disown
}

# Kills the largest process if all together hold more than this many bytes, as a cgroup would.
bound_memory() {
  local file resident shared held total=0 most=0 largest
  for file in /proc/[0-9]*/statm; do
    read -r _ resident shared _ <"$file" || continue
    ((held = (resident - shared) * page_size, total += held))
    if ((held > most)); then most=$held largest=${file//[^0-9]/}; fi
  done
  if ((total > $1)); then kill -KILL "$largest"; fi
}

while read -r order first second; do
  case $order in
    start) start "$first" ;;
    signal) kill -s "$first" "$second" ;;
    bound) bound_memory "$first" ;;
    kill) kill -KILL -1 ;;
  esac 2>/dev/null
  echo
done
