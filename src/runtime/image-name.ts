/** The parts of an image's name: `[REGISTRY/]REPOSITORY[:TAG]`. */

/** `registry:5000/coq:8.20` has the repository `registry:5000/coq` and the tag `8.20`. */
export function splitTag(name: string): { repo: string; tag: string | undefined } {
  const [, repo = name, tag] = /^(.*):([^:/]+)$/.exec(name) ?? [];
  return { repo, tag };
}

/** The host at the start of an image's name. Undefined for Docker Hub. */
export function registryOf(image: string): string | undefined {
  const [first = '', ...rest] = image.split('/');
  const isHost = rest.length > 0 && (first === 'localhost' || /[.:]/.test(first));
  return isHost && !/^(index\.)?docker\.io$/.test(first) ? first : undefined;
}
