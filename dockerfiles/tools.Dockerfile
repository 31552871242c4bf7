# coqtainer's own tools come last, so that a change to them reuses every slow step above.
COPY tools /opt/coqtainer/tools
RUN sh /opt/coqtainer/tools/equip.sh {{policy}}
