# Last, so that a change to these files reuses the slow steps above.
COPY tools /opt/coqtainer/tools
RUN sh /opt/coqtainer/tools/equip.sh
