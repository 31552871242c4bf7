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
COPY opam.sh /opt/coqtainer/
RUN sh /opt/coqtainer/opam.sh adopt{{#packages}} {{.}}{{/packages}}
{{/hasOpam}}

{{>user}}
