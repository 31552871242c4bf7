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

# Kills one process if all together hold more than this many bytes, as a cgroup would.
bound_memory() {
  local process resident shared total=0
  for process in /proc/[0-9]*; do
    read -r _ resident shared _ <"$process/statm" && ((total += (resident - shared) * page_size))
  done
  ((total > $1)) || return

  # That sum is quick, but counts a page again for each fork that shares it.
  local field kilobytes held bias score best=0 victim
  total=0
  for process in /proc/[0-9]*; do
    held=0
    # `Pss_Anon` comes after `Pss`, in the kernels that have it.
    while read -r field kilobytes _; do
      case $field in Pss: | Pss_Anon:) ((held = kilobytes * 1024)) ;; esac
    done <"$process/smaps_rollup"
    # A process can hide that file from us.
    ((held > 0)) || { read -r _ resident shared _ <"$process/statm" && ((held = (resident - shared) * page_size)); }
    read -r bias <"$process/oom_score_adj" || continue
    ((total += held, score = held + (bias > 0 ? bias * $1 / 1000 : 0)))
    if ((score > best)); then best=$score victim=${process#/proc/}; fi
  done
  if ((total > $1)); then kill -KILL "$victim"; fi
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
