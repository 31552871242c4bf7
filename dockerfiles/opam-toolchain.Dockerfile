# Coq {{coq}} from opam.
{{#debian.length}}
{{>apt-install}}
{{/debian.length}}
{{>opam-mirror}}
COPY opam/toolchain.sh /opt/coqtainer/opam/
RUN sh /opt/coqtainer/opam/toolchain.sh install{{#packages}} {{.}}{{/packages}}
