# Where opam finds the project's dependencies. A later repository takes precedence.
{{#repositories}}
{{>repository}}
{{^isReserve}}
RUN sh /opt/coqtainer/opam/repositories.sh add {{name}}
{{/isReserve}}
{{/repositories}}
{{#standIns}}
COPY opam/stand-ins.sh debian-libraries /opt/coqtainer/opam/
RUN sh /opt/coqtainer/opam/stand-ins.sh {{when}}{{#packages}} {{.}}{{/packages}}
{{/standIns}}
{{#hasPins}}
COPY pins /opt/coqtainer/opam/
RUN sh /opt/coqtainer/opam/repositories.sh pin
{{/hasPins}}
COPY opam/dependencies.sh /opt/coqtainer/opam/
