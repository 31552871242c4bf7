/** What is really installed in an image. */
import { z } from 'zod';

import { parseOpam } from '../project/opam/parser.js';
import type { Runtime } from '../runtime/runtime.js';
import { compareText } from '../text/compare.js';
import { imageNameSchema } from './blueprint.js';

const versionsSchema = z.record(z.string(), z.string());

export const contentsSchema = z.strictObject({
  coq: z.string(),
  ocaml: z.string(),
  /** `digest` is the registry's where the base was pulled, else the image's id. */
  base: z.strictObject({ name: imageNameSchema, digest: imageNameSchema }),
  debian: versionsSchema,
  /** A package that is pinned to a repository has `#COMMIT` after its version. */
  opam: versionsSchema,
});
export type Contents = z.infer<typeof contentsSchema>;

const SWITCH_EXPORT = '/opt/coqtainer/opam/switch.export';

const LIST = `
  echo "coq $("$(command -v coqc || command -v rocq)" --print-version)"
  dpkg-query --show --showformat '\${db:Status-Status} \${Package} \${Version}\\n' 2>/dev/null |
    sed -n 's/^installed /debian /p'
  if [ -e ${SWITCH_EXPORT} ]; then
    OPAMROOTISOK=1 opam list --safe --installed --short --columns=name,version | sed 's/^/opam /'
  fi`;

export async function readContents(
  runtime: Runtime,
  image: string,
  base: Contents['base'],
): Promise<Contents> {
  const rows = (await look(runtime, image, LIST)).split('\n').map((line) => line.split(/\s+/));
  const versionsIn = (source: string) =>
    rows
      .filter(([first]) => first === source)
      .map(([, name = '', version = '']): [string, string] => [name, version])
      .sort(([a], [b]) => compareText(a, b));

  const [[coq, ocaml] = ['', '']] = versionsIn('coq');
  const opam = versionsIn('opam');
  const commits =
    opam.length > 0
      ? pinnedCommits(await readSwitchExport(runtime, image))
      : new Map<string, string>();
  return {
    coq: inFull(coq),
    ocaml,
    base,
    debian: Object.fromEntries(versionsIn('debian')),
    opam: Object.fromEntries(
      opam.map(([name, version]) => [name, version + (commits.get(name) ?? '')]),
    ),
  };
}

/** As `NAME.VERSION`, which is how opam takes them. */
export function opamPackages({ opam }: Contents): string[] {
  return Object.entries(opam).map(([name, version]) => `${name}.${version.replace(/#.*/, '')}`);
}

/** Rocq calls its release 9.2.0 "9.2". */
export function inFull(version: string): string {
  return /^\d+\.\d+$/.test(version) ? `${version}.0` : version;
}

/** What `opam switch export --freeze` wrote: every package's definition, with pins at their commits. */
export function readSwitchExport(runtime: Runtime, image: string): Promise<string> {
  return look(runtime, image, `cat ${SWITCH_EXPORT}`);
}

function pinnedCommits(switchExport: string): Map<string, string> {
  const commits = new Map<string, string>();
  for (const section of parseOpam(switchExport)) {
    if (section.type !== 'section' || section.label === undefined) continue;
    const url = section.items.find(({ name }) => name === 'url');
    const source =
      url?.type === 'section' ? url.items.find(({ name }) => name === 'src') : undefined;
    const commit =
      source?.type === 'field' &&
      source.value.type === 'string' &&
      /#\w+$/.exec(source.value.value);
    if (commit) commits.set(section.label, commit[0]);
  }
  return commits;
}

/** How `actual` departs from `wanted`. With `mayLack`, a package that is not there yet does not count. */
export function differences(
  wanted: Contents,
  actual: Contents,
  { mayLack = false } = {},
): string[] {
  const compare = (label: string, ours: Record<string, string>, theirs: Record<string, string>) =>
    [...new Set([...Object.keys(ours), ...Object.keys(theirs)])]
      .filter((name) => ours[name] !== theirs[name] && !(mayLack && theirs[name] === undefined))
      .map(
        (name) =>
          `${label}${name}: locked ${ours[name] ?? 'none'}, found ${theirs[name] ?? 'none'}`,
      );
  return [
    ...compare(
      '',
      { Coq: wanted.coq, OCaml: wanted.ocaml },
      { Coq: actual.coq, OCaml: actual.ocaml },
    ),
    ...compare('opam package ', wanted.opam, actual.opam),
    ...compare('Debian package ', wanted.debian, actual.debian),
  ];
}

async function look(runtime: Runtime, image: string, script: string): Promise<string> {
  const { succeeded, stdout, stderr } = await runtime.images.run(image, script);
  if (!succeeded) throw runtime.failure('looking into an image', stderr || 'no answer');
  return stdout;
}
