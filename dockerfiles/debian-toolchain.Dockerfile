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
COPY probe /opt/coqtainer/probe
COPY coqc-launcher.sh /opt/coqtainer/
RUN sh /opt/coqtainer/probe/install.sh /opt/coqtainer/lib \
 && dpkg-divert --rename --divert /usr/bin/coqc.real /usr/bin/coqc \
 && install -m 755 /opt/coqtainer/coqc-launcher.sh /usr/bin/coqc \
 && mkdir /opt/coqtainer/top \
 && echo 'coq:x:1000:1000::/tmp:/bin/sh' >>/etc/passwd \
 && echo 'coq:x:1000:' >>/etc/group \
 && install -d -o coq -g coq /work
