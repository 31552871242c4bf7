import path from 'node:path';

/** `scheme://...`, or the `user@host:path` that Git also takes. */
export function isUrl(source: string): boolean {
  return /^[a-z][a-z0-9+.-]*:\/\//i.test(source) || /^[\w.-]+@[\w.-]+:/.test(source);
}

export function isLocalUrl(url: string): boolean {
  return url.startsWith('file://') || path.isAbsolute(url);
}

const ARCHIVE_SUFFIX = /\.(tar(\.(gz|bz2|xz|zst))?|tgz|tbz2?|txz|zip)$/;

export function isArchiveUrl(url: string): boolean {
  return /^https?:/.test(url) && ARCHIVE_SUFFIX.test(withoutQuery(url));
}

/** A password may contain a slash, so take care not to mistake `host:port/path` for a login. */
const LOGIN = /(?<=:\/\/)(?:[^/\s]*|[^/\s:@]*:(?!\d+\/)[^\s@]*)@/g;
const QUERY = /((?:https?|ftps?):\/\/[^\s?'"]*)\?[^\s'"]*?(?=[:.]?(?:[\s'"]|$))/gi;

/** Drops the user, password and query from every URL in `text`: any may be a token. ssh's user stays. */
export function redactCredentials(text: string): string {
  return text
    .replace(LOGIN, (login, at: number) => {
      const isSsh = /ssh:\/\/$/i.test(text.slice(Math.max(0, at - 6), at));
      return isSsh ? login.replace(/:.*@/, '@') : '';
    })
    .replace(QUERY, '$1');
}

/** `stdpp` for `.../stdpp.git`, `.../stdpp.tar.gz` or `.../stdpp/`. */
export function nameAtEndOf(source: string): string {
  // On a forge, an archive is named after its branch or tag, and the project comes before.
  const forge =
    isArchiveUrl(source) && /^(\w+:\/\/[^/]+\/.+?\/.+?)(\/-)?\/archive\//.exec(source)?.[1];
  const location = forge || (isUrl(source) ? withoutQuery(source) : source);
  const parts = location.split(/[/\\:]/);
  const last = parts.findLast((part) => part !== '' && part !== '.git') ?? 'project';
  return last.replace(ARCHIVE_SUFFIX, '').replace(/\.(git|bundle)$/, '');
}

function withoutQuery(url: string): string {
  return url.replace(/[?#].*/, '');
}
