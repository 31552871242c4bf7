# Where opam first looks for a package's tarball.
ARG COQTAINER_OPAM_MIRROR{{#mirror}}={{.}}{{/mirror}}
