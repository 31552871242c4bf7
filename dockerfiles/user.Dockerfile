# Sandboxes and opam run as this user, and some programs want it to have a name.
RUN grep -q '^[^:]*:[^:]*:1000:' /etc/passwd || echo 'coq:x:1000:1000::/tmp:/bin/sh' >>/etc/passwd
