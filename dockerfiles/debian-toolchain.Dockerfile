# Coq {{coq}} from Debian {{suite}}, with what it takes to trace and replay a build.
ARG PARENT={{base}}
FROM $PARENT

RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
{{#packages}}
      {{.}} \
{{/packages}}
 && rm -rf /var/lib/apt/lists/*

# After the packages, so that a change to these files reuses the slow layer above.
COPY tools /opt/coqtainer/tools
RUN sh /opt/coqtainer/tools/equip.sh --probe
