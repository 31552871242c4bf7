/** Finds the projects of a benchmark that another of its projects needs. */
import path from 'node:path';

import { readRecord } from '../../dataset/split/check-record.js';
import { listToolchains } from '../../image/toolchains.js';
import { isSamePackage } from '../../project/dependencies.js';
import { providerOf } from '../../project/known-libraries.js';
import { layoutOf } from '../../project/layout/layout.js';
import { resolveRequire } from '../../project/libraries.js';
import { listManifestFiles } from '../../project/manifest/folder.js';
import { Manifest } from '../../project/manifest/manifest.js';
import { mentionedIn, withCoqPrefix } from '../../project/opam/depends.js';
import type { Project } from '../../project/project.js';

/** Only for what Debian lacks, so that a project keeps the toolchain's own copy of a library. */
export async function findNeededSiblings(project: Project, manifest: Manifest): Promise<string[]> {
  const declared = mentionedIn(manifest.packageAt({ commit: project.commit?.id }).depends)
    .map(({ name }) => name)
    .filter((name) => !isInDebian(name));
  const requires = [...(await layoutOf(project.tree)).values()]
    .flatMap(({ foreign }) => foreign)
    .filter(
      (require) =>
        (require.from ?? require.name.includes('.')) && !isInDebian(providerOf(require)?.package),
    );

  const needed: string[] = [];
  for (const file of await listManifestFiles(path.dirname(manifest.file)).catch(() => [])) {
    const sibling = await Manifest.read(file).catch(() => undefined);
    const record =
      sibling && sibling.name !== manifest.name ? await readRecord(sibling) : undefined;
    if (
      !sibling ||
      record?.status !== 'ok' ||
      sibling.settingsAt()['x-dependencies']?.includes(manifest.name)
    )
      continue;
    const names = [sibling.name, sibling.packageAt({}).name];
    const libraries = record.files.map((each) => ({
      file: each.file,
      name: each.library ?? '',
      implicit: false,
    }));
    const isDeclared = declared.some((name) => names.some((each) => isSamePackage(each, name)));
    if (isDeclared || requires.some((require) => resolveRequire(require, libraries)))
      needed.push(sibling.name);
  }
  return needed;
}

export function withSiblings(manifest: Manifest, names: string[]): Manifest {
  const known = manifest.settingsAt()['x-dependencies'] ?? [];
  const more = names.filter((name) => !known.includes(name));
  return more.length > 0 ? manifest.set('x-dependencies', [...known, ...more]) : manifest;
}

function isInDebian(opamName = ''): boolean {
  const name = withCoqPrefix(opamName);
  return (
    name === 'coq' ||
    listToolchains().some((each) => each.kind === 'debian' && Object.hasOwn(each.libraries, name))
  );
}
