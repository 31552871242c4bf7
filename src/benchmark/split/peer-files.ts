/** A split in the formats of Proverbot9001 and CoqGym. */
import path, { posix } from 'node:path';

import { writeOutput } from '../../files/atomic-write.js';
import { seriesOf } from '../../image/toolchains.js';
import { type Part, PARTS } from '../../model/parts.js';
import { upstreamOf } from '../../project/manifest/location.js';
import { scriptOfBuild } from '../draft/commands.js';
import { filesIn, onlyPartOf, type SavedMember } from './member.js';

/** Returns the paths of the two files that it wrote. */
export async function writePeerFiles(folder: string, members: SavedMember[]): Promise<string[]> {
  const placed = members.filter(({ split }) => split);
  const nameLists = PARTS.map((part): [string, string[]] => [
    `projs_${part}`,
    placed.filter((each) => onlyPartOf(each) === part).map(({ name }) => name),
  ]);
  const entries = placed.toSorted((a, b) => positionOf(a) - positionOf(b)).map(proverbotEntry);
  const files = {
    'benchmark_splits.json': entries,
    'projs_split.json': Object.fromEntries(nameLists),
  };
  for (const [name, json] of Object.entries(files))
    await writeOutput(path.join(folder, name), `${JSON.stringify(json, null, 4)}\n`);
  return Object.keys(files).map((name) => path.join(folder, name));
}

function proverbotEntry(member: SavedMember): Record<string, unknown> {
  const { manifest } = member;
  const commit = upstreamOf(manifest)?.commit;
  const coq = manifest.settingsAt({ commit })['x-coq'];
  const build = scriptOfBuild(manifest.packageAt({ commit, coq }));
  const { position, ...kept } = keptKeys(member);
  const prelude = typeof kept.prelude === 'string' ? kept.prelude : '.';
  const listed = (part: Part) =>
    filesIn(member, part).map((file) => posix.relative(posix.join('/', prelude), `/${file}`));
  return {
    project_name: member.name,
    train_files: listed('train'),
    ...(listed('valid').length > 0 && { valid_files: listed('valid') }),
    test_files: listed('test'),
    ...(coq !== undefined && { switch: `coq-${seriesOf(coq)}` }),
    ...(build !== undefined && build !== 'make' && { build_command: build }),
    ...kept,
  };
}

/** The keys of an imported Proverbot9001 entry that no other manifest field holds. */
function keptKeys({ manifest }: SavedMember): Record<string, unknown> {
  return Object.fromEntries(manifest.settingsAt()['x-proverbot'] ?? []);
}

/** Imported projects keep their order, and others follow. */
function positionOf(member: SavedMember): number {
  const { position } = keptKeys(member);
  return typeof position === 'number' ? position : Number.MAX_SAFE_INTEGER;
}
