/* The Linux calls that OCaml's Unix library lacks. */
#define _GNU_SOURCE
#include <caml/mlvalues.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <unistd.h>

value coqtainer_die_with_parent(value unit) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  return Val_unit;
}

value coqtainer_forbid_core_dumps(value unit) {
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  return Val_unit;
}

value coqtainer_exit_at_once(value code) { _exit(Int_val(code)); }

value coqtainer_set_pipe_size(value descriptor, value bytes) {
  fcntl(Int_val(descriptor), F_SETPIPE_SZ, Int_val(bytes));
  return Val_unit;
}
