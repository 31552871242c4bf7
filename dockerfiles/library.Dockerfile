# A project that this one depends on. It was compiled in a sandbox, since its build is untrusted code.
COPY {{folder}}/ /
