/** Fills in a manifest's missing fields from the project's own files. */
import { posix } from 'node:path';

import { chooseBuild } from '../../project/detect-build.js';
import { Manifest } from '../../project/manifest/manifest.js';
import type { OverrideContext } from '../../project/manifest/overrides.js';
import { mentionedIn, readDepends } from '../../project/opam/depends.js';
import { OpamDocument } from '../../project/opam/document.js';
import { variablesOf } from '../../project/opam/evaluate.js';
import { type FieldsJson, type ValueJson, valueToJson } from '../../project/opam/json.js';
import type { OpamPackage } from '../../project/opam/packages.js';
import { itemsOf } from '../../project/opam/parser.js';
import type { Project } from '../../project/project.js';
import { commandsOfScript, guessInstallAndClean, scriptOfBuild } from './commands.js';
import { lintClean, requiredFields } from './lint-clean.js';

export const BUILD_FIELDS = ['name', 'version', 'build', 'build-env', 'install'];
export const DEPENDENCY_FIELDS = ['depends', 'conflicts', 'depexts', 'pin-depends'];

export function blankManifest(file: string): Manifest {
  const blank = Manifest.parse(file, '');
  return blank.setAll(requiredFields(blank.name));
}

/** A new manifest starts as the project's own opam file, comments included. */
export async function draftFrom(
  project: Project,
  manifest: Manifest,
  isNew: boolean,
): Promise<Manifest> {
  const own = await ownDocument(project);
  if (!own) return withAbsent(manifest, { depends: ['coq'] });
  if (isNew) {
    const required = requiredFields(manifest.name);
    const given = Object.entries(manifest.fieldsAt()).filter(([field]) => !(field in required));
    const start = Manifest.parse(manifest.file, own.text).setAll(Object.fromEntries(given));
    return withAbsent(start, required);
  }
  const wanted = [
    ...(manifest.has('build') ? [] : BUILD_FIELDS),
    ...(manifest.has('depends') ? [] : DEPENDENCY_FIELDS),
  ];
  const fields = Object.entries(own.fields).filter(([field]) => wanted.includes(field));
  return withAbsent(manifest, Object.fromEntries(fields));
}

/** Records the detected build in the manifest. Detection may depend on what is `installed`. */
export async function withBuild(
  project: Project,
  manifest: Manifest,
  context: OverrideContext,
  installed: Record<string, string>,
): Promise<Manifest> {
  const described = scriptOfBuild(manifest.packageAt(context));
  const script = described ?? (await chooseBuild(project, { installed })).script;
  const { install, clean } = guessInstallAndClean(script);
  const built = described ? manifest : manifest.set('build', commandsOfScript(script));
  // Once a project has its toolchain, a missing field was removed on purpose.
  if (described && manifest.has('x-toolchain')) return built;
  return withAbsent(built, { ...(install && { install }), ...(clean && { 'x-clean': clean }) });
}

function withAbsent(manifest: Manifest, fields: FieldsJson): Manifest {
  const absent = Object.entries(fields).filter(([field]) => !manifest.has(field));
  return manifest.setAll(Object.fromEntries(absent));
}

/** The first package's opam file, adapted to describe the whole source tree. */
async function ownDocument({
  tree,
  buildFolder,
  packages,
}: Project): Promise<OpamDocument | undefined> {
  const [main] = packages;
  if (!main) return undefined;
  const file = main.file.replace(/\.locked$/, '');
  const text = await tree.readText(posix.join(buildFolder, file));
  let document = lintClean(withoutRepeats(new OpamDocument(text)));
  // Keep the name, so that `dune build -p name` still refers to the project's package.
  if (main.name !== 'opam' && /^[\w+-]+$/.test(main.name))
    document = document.with('name', main.name);
  if (packages.length > 1 || buildFolder !== '.') {
    for (const field of ['build', 'build-env', 'install'])
      document = document.with(field, undefined);
  }
  if (packages.length === 1 && file === main.file) return document;
  return Object.entries(combinedDependencies(packages)).reduce(
    (all, [field, items]) => all.with(field, items.length > 0 ? items : undefined),
    document,
  );
}

/** Keeps only the last of each repeated field, since that is the one that a build uses. */
function withoutRepeats(document: OpamDocument): OpamDocument {
  const names = document.items.flatMap(({ type, name }) => (type === 'field' ? name : []));
  const repeat = names.find((name, i) => names.includes(name, i + 1));
  return repeat === undefined ? document : withoutRepeats(document.with(repeat, undefined));
}

function combinedDependencies(packages: OpamPackage[]): Record<string, ValueJson[]> {
  const siblings = new Set(packages.map(({ name }) => name));
  const outside = (field: string) =>
    packages.flatMap((each) =>
      itemsOf(each.fields.get(field))
        .filter((item) => {
          const mentioned = mentionedIn(readDepends(item, variablesOf(each)));
          return mentioned.some(({ name }) => !siblings.has(name));
        })
        .map(valueToJson),
    );
  const system = [...new Set(packages.flatMap(({ systemPackages }) => systemPackages))];
  return {
    depends: unique(outside('depends')),
    conflicts: unique(outside('conflicts')),
    depexts:
      system.length > 0
        ? [{ opam: `${JSON.stringify(system).replaceAll(',', ' ')} {os-family = "debian"}` }]
        : [],
    'pin-depends': unique(
      packages.flatMap(({ pins }) => pins.map((pin) => [pin.package, pin.url])),
    ),
  };
}

function unique(items: ValueJson[]): ValueJson[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
