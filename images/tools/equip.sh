#!/bin/sh
# Prepares an image that has Coq for tracing and replay. Running it again is harmless, and replaces
# the tools of an earlier run.
set -eu
tools=$(dirname "$0")

for name in coqc coqdep rocq; do
  program=$(command -v $name) || continue
  if head -c 100 "$program" | grep -q "coqtainer's stand-in"; then continue; fi
  if ! head -c 100 "$program" | grep -q "coqtainer's launcher"; then
    # A diversion keeps apt from putting the original back.
    if dpkg-query --search "$program" >/dev/null 2>&1; then
      dpkg-divert --quiet --rename --divert "$program.real" "$program"
    else
      mv -f "$program" "$program.real"
    fi
  fi
  sed "s|@REAL@|$program.real|" "$tools/launcher.sh" >"$program"
  chmod 755 "$program"
done

# Rocq can be installed without the old commands, which coqtainer and many builds call.
for pair in coqc:compile coqdep:dep coq_makefile:makefile; do
  rocq=$(command -v rocq) || break
  if command -v "${pair%:*}" >/dev/null; then continue; fi
  printf '#!/bin/sh\n# %s\nexec rocq %s "$@"\n' "coqtainer's stand-in" "${pair#*:}" >"${rocq%/*}/${pair%:*}"
  chmod 755 "${rocq%/*}/${pair%:*}"
done

rm -rf /opt/coqtainer/lib/coqtainer-probe
if ! sh "$tools/probe/install.sh" /opt/coqtainer/lib >/opt/coqtainer/probe.log 2>&1; then
  echo "The probe does not compile for this Coq, so replays will do without it:"
  tail -n 20 /opt/coqtainer/probe.log
fi

install -d /opt/coqtainer/top
install -d -o 1000 -g 1000 /work

# The user's own image may keep Coq in a home folder that only its owner can enter.
folder=$(command -v coqc)
while folder=$(dirname "$folder") && [ "$folder" != / ]; do
  [ -n "$(find "$folder/." -maxdepth 0 -perm -o=x)" ] || chmod o+x "$folder"
done
