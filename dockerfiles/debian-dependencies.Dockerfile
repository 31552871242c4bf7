# A project's dependencies. Its sources stay out of the image, so editing them rebuilds nothing.
ARG PARENT={{parent}}
FROM $PARENT

RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
{{#packages}}
      {{.}} \
{{/packages}}
 && rm -rf /var/lib/apt/lists/*
