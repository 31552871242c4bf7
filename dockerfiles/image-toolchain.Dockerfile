# Coq {{coq}} from the user's own image, {{id}}, with what it lacks.
USER root
ENTRYPOINT []
SHELL ["/bin/sh", "-c"]
{{#variables}}
ENV {{name}}="{{value}}"
{{/variables}}
{{#debian.length}}
{{>apt-install}}
{{/debian.length}}
{{#hasOpam}}
{{>opam-mirror}}
COPY opam/common.sh opam/repositories.sh opam/toolchain.sh /opt/coqtainer/opam/
RUN sh /opt/coqtainer/opam/toolchain.sh adopt{{#packages}} {{.}}{{/packages}}
{{/hasOpam}}

{{>user}}
