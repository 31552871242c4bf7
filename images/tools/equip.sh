#!/bin/sh
# Usage: equip.sh required|optional, which says whether the probe and the recorder must compile.
# Prepares an image that has Coq for tracing, recording and replay. Running it again is harmless,
# and replaces the tools of an earlier run.
set -eu
policy=$1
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

# Usage: build TOOL DESTINATION
build() {
  sh "$tools/$1/install.sh" "$2" >"/opt/coqtainer/$1.log" 2>&1 && return
  echo "E: The $1 does not compile for this Coq:"
  tail -n 20 "/opt/coqtainer/$1.log"
  [ "$policy" = optional ]
}
rm -rf /opt/coqtainer/lib /opt/coqtainer/recorder
build probe /opt/coqtainer/lib &
build recorder /opt/coqtainer/recorder
wait $!

# src/coq/sertop/launch.ts uses these two.
install -d /opt/coqtainer/top
install -D -m 644 /dev/null /opt/coqtainer/without-serializers/coq-serapi/META

install -d -o 1000 -g 1000 /work

# The user's own image may keep Coq in a home folder that only its owner can enter.
folder=$(command -v coqc)
while folder=$(dirname "$folder") && [ "$folder" != / ]; do
  [ -n "$(find "$folder/." -maxdepth 0 -perm -o=x)" ] || chmod o+x "$folder"
done
