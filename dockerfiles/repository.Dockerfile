{{#url}}
RUN sh /opt/coqtainer/opam/repositories.sh fetch {{name}} {{url}} {{commit}}
{{/url}}
{{^url}}
# At commit {{commit}}, fetched outside the build so that no credentials enter it.
COPY repositories/{{name}} /opt/coqtainer/repositories/{{name}}
{{/url}}
