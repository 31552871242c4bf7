# The project's dependencies. Its sources stay out of the image, so editing them rebuilds nothing.
{{#debian.length}}
{{>apt-install}}
{{/debian.length}}
{{#opamStep}}
COPY{{#opamFiles}} {{.}}{{/opamFiles}} /opt/coqtainer/opam/
RUN sh /opt/coqtainer/opam.sh {{opamStep}}
{{/opamStep}}
