# Whether the project's dependencies have a solution with a toolchain that is not compiled yet.
COPY request.opam /opt/coqtainer/opam/
RUN sh /opt/coqtainer/opam/dependencies.sh check{{#packages}} {{.}}{{/packages}}
