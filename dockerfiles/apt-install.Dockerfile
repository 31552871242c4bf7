RUN apt-get update \
 && DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends \
{{#debian}}
      {{.}} \
{{/debian}}
 && rm -rf /var/lib/apt/lists/*
