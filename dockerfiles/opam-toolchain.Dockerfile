# Coq {{coq}} from opam, with what it takes to trace a build.
{{>apt-install}}
RUN test "$(opam --version)" = {{opam}} || { echo "E: Debian's opam is no longer {{opam}}."; exit 1; }

ENV OPAMROOT=/opt/opam \
    OPAMSWITCH=coq \
    OPAM_SWITCH_PREFIX=/opt/opam/coq \
    OCAMLPATH=/opt/opam/coq/lib \
    CAML_LD_LIBRARY_PATH=/opt/opam/coq/lib/stublibs:/opt/opam/coq/lib/ocaml/stublibs \
    PATH=/opt/opam/coq/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
COPY opam.sh /opt/coqtainer/
{{#repositories}}
{{>repository}}
{{/repositories}}
RUN sh /opt/coqtainer/opam.sh init
RUN sh /opt/coqtainer/opam.sh toolchain{{#packages}} {{.}}{{/packages}}

{{>user}}
