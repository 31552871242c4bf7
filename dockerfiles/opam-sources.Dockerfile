# Where opam finds the project's dependencies. A later repository takes precedence.
{{#repositories}}
{{>repository}}
RUN sh /opt/coqtainer/opam.sh add-repository {{name}}
{{/repositories}}
{{#hasPins}}
COPY pins /opt/coqtainer/opam/
RUN sh /opt/coqtainer/opam.sh pin
{{/hasPins}}
