/** The JSON file of settings for `repairs mine`. Its keys are the flags' names. */
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import { writeOutput } from '../files/atomic-write.js';
import { CoqtainerError, describeError } from '../model/errors.js';
import { MINE_RUN_OPTIONS } from '../options/history.js';
import { flagName } from '../options/option.js';
import { entriesOf, withPathsMapped } from '../options/parse.js';
import { runtimeOptions } from '../options/pipeline.js';
import { isUrl } from '../project/url.js';
import { didYouMean } from '../text/did-you-mean.js';
import { decodeTextFile } from '../text/encoding.js';
import { parseJson } from '../text/parse-json.js';
import type { MineOptions } from './mine.js';

const CONFIG_OPTIONS = { ...MINE_RUN_OPTIONS, runtime: runtimeOptions };
const ENTRIES = entriesOf(CONFIG_OPTIONS).map(([name, option]) => ({
  name,
  option,
  key: flagName(name, option),
}));
const KEYS = ENTRIES.map(({ key }) => key);

/** A null value means that the key is not set. Paths are relative to the file's folder. */
export async function readMineConfig(file: string): Promise<MineOptions> {
  const refuse = (problem: string, hint: string, cause?: unknown) =>
    new CoqtainerError('usage', `The config ${file} ${problem}.`, { hint, cause });
  const start = '`coqtainer repairs mine --write-config FILE` writes one to start from.';

  let given: Record<string, unknown>;
  try {
    const json = parseJson(decodeTextFile(await readFile(file)));
    given = z.record(z.string(), z.unknown()).parse(json);
  } catch (cause) {
    throw refuse(`cannot be read: ${describeError(cause)}`, start, cause);
  }
  const unknown = Object.keys(given).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) {
    const guess = didYouMean(unknown, KEYS);
    throw refuse(`has the unknown key "${unknown}"`, `${guess}The keys are: ${KEYS.join(', ')}.`);
  }
  const wrongValue = (key: string, problem: string) =>
    refuse(`has a wrong value for ${key}: ${problem}`, start);
  const empty = KEYS.find((key) => ['0', '""', '[]'].includes(JSON.stringify(given[key])));
  if (empty !== undefined) throw wrongValue(empty, 'expected a value, or null for the default');

  const options: Record<string, unknown> = {};
  const placed = (at: string) => (isUrl(at) ? at : path.resolve(path.dirname(file), at));
  for (const { name, option, key } of ENTRIES.filter(
    (each) => (given[each.key] ?? null) !== null,
  )) {
    const { data, error } = option.schema.safeParse(given[key]);
    if (error) throw wrongValue(key, describeError(error));
    options[name] = option.mapPaths?.(data, placed) ?? data;
  }
  return options;
}

/** Writes every key, with its value in `options` or else its default. Never overwrites a file. */
export async function writeMineConfig(file: string, options: MineOptions = {}): Promise<void> {
  if (existsSync(file) && !file.startsWith('/dev/')) {
    throw new CoqtainerError('usage', `${file} is there already.`, {
      hint: 'Name another file, or remove it.',
    });
  }
  const placed = (at: string) =>
    isUrl(at) || path.isAbsolute(at) ? at : path.relative(path.dirname(file), at) || '.';
  const values = new Map<string, unknown>(
    Object.entries(withPathsMapped(CONFIG_OPTIONS, options, placed)),
  );
  const config = Object.fromEntries(
    ENTRIES.map(({ name, option, key }) => [key, values.get(name) ?? option.default ?? null]),
  );
  await writeOutput(file, `${JSON.stringify(config, null, 2)}\n`);
}
