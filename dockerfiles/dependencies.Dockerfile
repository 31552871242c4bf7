# The project's dependencies. Its sources stay out of the image, so editing them rebuilds nothing.
{{#debian.length}}
{{>apt-install}}
{{/debian.length}}
{{#opamStep}}
{{>opam-mirror}}
COPY{{#opamFiles}} {{.}}{{/opamFiles}} /opt/coqtainer/opam/
{{#updatesIndex}}
RUN sh /opt/coqtainer/opam/repositories.sh update
{{/updatesIndex}}
RUN sh /opt/coqtainer/opam/dependencies.sh {{opamStep}}
{{/opamStep}}
