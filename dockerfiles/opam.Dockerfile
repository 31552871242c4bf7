# opam and its main repository.
{{>apt-install}}
{{#version}}
RUN test "$(opam --version)" = {{.}} || { echo "E: Debian's opam is no longer {{.}}."; exit 1; }
{{/version}}

ENV OPAMROOT=/opt/opam \
    OPAMSWITCH=coq \
    OPAM_SWITCH_PREFIX=/opt/opam/coq \
    OCAMLPATH=/opt/opam/coq/lib \
    CAML_LD_LIBRARY_PATH=/opt/opam/coq/lib/stublibs:/opt/opam/coq/lib/ocaml/stublibs \
    PATH=/opt/opam/coq/bin:/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin
{{>user}}
COPY opam/common.sh opam/repositories.sh /opt/coqtainer/opam/
{{#repositories}}
{{>repository}}
{{/repositories}}
RUN sh /opt/coqtainer/opam/repositories.sh init
