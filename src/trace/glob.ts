/** The `.glob` file in which coqc notes what each name in a source stands for. */
import { createHash } from 'node:crypto';
import { posix } from 'node:path';

import type { Span } from '../model/records.js';
import { decode, utf8MarkLength } from '../text/encoding.js';
import { type Admission, spanInSource, withAdmissions } from './admissions.js';
import { parseCompilerArguments } from './compiler-arguments.js';
import type { CompilerCall } from './compiler-calls.js';

export interface GlobEntry extends Span {
  /** Coq's word for what is named: `thm`, `def`, `constr`, `lib`, `mod`, `not`, `var`... */
  kind: string;
  library: string;
  /** The library and the modules in it that hold the name. */
  scope: string;
  /** Empty for a library or a module, which `scope` names. */
  name: string;
}

export interface Glob {
  /** The file's own logical name. */
  library: string;
  definitions: GlobEntry[];
  references: GlobEntry[];
}

const REFERENCE = /^R(\d+):(\d+) (\S+) (\S+) (\S+) (\w+)$/;
const DEFINITION = /^(\w+) (\d+):(\d+) (\S+) (\S+)$/;

export function globPath({ path, cwd, args }: CompilerCall): string {
  const output = parseCompilerArguments(args).options.find(({ flag }) => flag === '-o')?.values[0];
  return posix.resolve(cwd, output ?? path).replace(/\.v\w*$/, '.glob');
}

/** What a call writes that another may read. */
export function outputsOf(call: CompilerCall): string[] {
  const stem = globPath(call).slice(0, -'glob'.length);
  return ['vo', 'vos', 'vok', 'glob'].map((extension) => stem + extension);
}

/** Nothing if `content` is no glob, or is that of another source. */
export function parseGlob(
  content: Buffer,
  source: Buffer,
  admissions: Admission[] = [],
): Glob | undefined {
  const [digestLine, libraryLine = '', ...lines] = decode(content).split('\n');
  const digest = createHash('md5').update(withAdmissions(source, admissions)).digest('hex');
  if (digestLine !== `DIGEST ${digest}` && digestLine !== 'DIGEST NO') return undefined;
  if (!libraryLine.startsWith('F')) return undefined;

  // Coq counts from after a byte-order mark, and its last offset is inclusive.
  const shift = utf8MarkLength(source);
  const entry = (kind = '', first = '', last = '', library = '', modules = '', name = '') => ({
    kind,
    start: Number(first) + shift,
    end: Number(last) + shift + 1,
    library,
    scope: modules === '<>' ? library : `${library}.${modules}`,
    name: name === '<>' ? '' : name,
  });

  const glob: Glob = { library: libraryLine.slice(1), definitions: [], references: [] };
  for (const line of lines) {
    const used = REFERENCE.exec(line);
    if (used) glob.references.push(entry(used[6], ...used.slice(1, 6)));
    const made = used ? null : DEFINITION.exec(line);
    if (made) glob.definitions.push(entry(...made.slice(1, 4), glob.library, ...made.slice(4)));
  }
  if (admissions.length === 0) return glob;
  const inSource = (entries: GlobEntry[]) =>
    entries.flatMap((each) => {
      const span = spanInSource(each, admissions);
      return span ? { ...each, ...span } : [];
    });
  return {
    ...glob,
    definitions: inSource(glob.definitions),
    references: inSource(glob.references),
  };
}

export function fullName({ scope, name }: GlobEntry): string {
  return name ? `${scope}.${name}` : scope;
}
