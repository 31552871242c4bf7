# Coq {{coq}} from Debian {{suite}}, with what it takes to trace a build.
{{>apt-install}}

{{>user}}
