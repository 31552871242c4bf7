import { isUtf8 } from 'node:buffer';
import { constants } from 'node:fs';
import { text } from 'node:stream/consumers';

import yauzl from 'yauzl';

import type { Member } from './tarball.js';

const LONGEST_LINK = 4096;

export async function* membersOfZip(file: string): AsyncGenerator<Member> {
  const zip = await yauzl.openPromise(file, { autoClose: false });
  try {
    for await (const entry of zip.eachEntry()) {
      const content = () => zip.openReadStreamPromise(entry);
      const [name, size] = [nameOf(entry), entry.uncompressedSize];
      // A zip file that was made on Unix has the mode here.
      const mode = entry.externalFileAttributes >>> 16;
      const isLink = (mode & constants.S_IFMT) === constants.S_IFLNK && size <= LONGEST_LINK;
      const type = name.endsWith('/') ? 'directory' : isLink ? 'symlink' : 'file';
      const linkname = isLink ? await text(await content()) : '';
      yield { header: { name, type, mode, size, linkname }, content };
    }
  } finally {
    zip.close();
  }
}

/** Many programs write UTF-8 names without saying so. */
function nameOf({ fileName, fileNameRaw }: yauzl.Entry): string {
  return isUtf8(fileNameRaw) ? fileNameRaw.toString().replaceAll('\\', '/') : fileName;
}
