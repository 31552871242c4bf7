/** The JSON file of settings for `repairs mine`. Its keys are the flags' names. */
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import { writeOutput } from '../files/atomic-write.js';
import { MAX_TIMEOUT_SECONDS } from '../host/timers.js';
import { CoqtainerError, describeError } from '../model/errors.js';
import { BACKENDS, DEFAULT_DATASET, DETAILS } from '../model/vocabulary.js';
import { isUrl } from '../project/url.js';
import { didYouMean } from '../text/did-you-mean.js';
import { decodeTextFile } from '../text/encoding.js';
import { parseJson } from '../text/parse-json.js';
import { bytesOfSize } from '../text/size.js';
import type { MineOptions } from './mine.js';
import { DEFAULT_VARIANT_TIMEOUT } from './variants/test-variants.js';

const text = z.string().min(1);
const seconds = z
  .number()
  .positive()
  .transform((value) => Math.min(value, MAX_TIMEOUT_SECONDS));
const size = z.union([z.number(), text]).transform((value) => bytesOfSize(String(value)));

const configSchema = z
  .object({
    dataset: text,
    source: text,
    project: text,
    commit: text,
    coq: z.string('expected a version in quotes, such as "8.20"'),
    files: z.union([text.transform((glob) => [glob]), z.array(text).min(1)]),
    partial: z.boolean(),
    verify: z.boolean(),
    retry: z.boolean(),
    timeout: seconds,
    detail: z.enum(DETAILS),
    prover: z.enum(BACKENDS),
    jobs: z.int().positive(),
    memory: size.pipe(z.number('expected a size such as "8g"')),
    'build-timeout': seconds,
    host: text,
  })
  .partial();

const KEYS = Object.keys(configSchema.shape);
const DEFAULTS = {
  dataset: DEFAULT_DATASET,
  partial: false,
  verify: true,
  retry: false,
  timeout: DEFAULT_VARIANT_TIMEOUT,
  detail: 'full',
};

/** A key that is null is not set. Paths start at the file's folder. */
export async function readMineConfig(file: string): Promise<MineOptions> {
  const refuse = (problem: string, hint: string, cause?: unknown) =>
    new CoqtainerError('usage', `The config ${file} ${problem}.`, { hint, cause });
  const start = '`coqtainer repairs mine --write-config FILE` writes one to start from.';

  let given: Record<string, unknown>;
  try {
    const json = parseJson(decodeTextFile(await readFile(file)));
    given = z.record(z.string(), z.unknown()).parse(json);
  } catch (cause) {
    throw refuse(`cannot be read: ${describeError(cause).replace(/^: /, '')}`, start, cause);
  }
  const unknown = Object.keys(given).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) {
    const guess = didYouMean(unknown, KEYS);
    throw refuse(`has the unknown key "${unknown}"`, `${guess}The keys are: ${KEYS.join(', ')}.`);
  }
  const set = Object.entries(given).filter(([, value]) => value !== null);
  const { data, error } = configSchema.safeParse(Object.fromEntries(set));
  if (error) throw refuse(`has a wrong value for ${describeError(error)}`, start, error);

  const { 'build-timeout': buildTimeout, dataset, source, ...rest } = data;
  const placed = (at: string) => (isUrl(at) ? at : path.resolve(path.dirname(file), at));
  return {
    ...rest,
    buildTimeout,
    dataset: dataset && placed(dataset),
    source: source && placed(source),
  };
}

/** Every key, with its default unless `options` has a value. It replaces no file. */
export async function writeMineConfig(file: string, options: MineOptions = {}): Promise<void> {
  if (existsSync(file) && !file.startsWith('/dev/')) {
    throw new CoqtainerError('usage', `${file} is there already.`, {
      hint: 'Name another file, or remove it.',
    });
  }
  const placed = (at: string) =>
    isUrl(at) || path.isAbsolute(at) ? at : path.relative(path.dirname(file), at) || '.';
  const { dataset = DEFAULT_DATASET, source, buildTimeout } = options;
  const paths = { dataset: placed(dataset), source: source && placed(source) };
  const values = new Map<string, unknown>(
    Object.entries({ ...options, ...paths, 'build-timeout': buildTimeout }),
  );
  const defaults = new Map<string, unknown>(Object.entries(DEFAULTS));
  const config = Object.fromEntries(
    KEYS.map((key) => [key, values.get(key) ?? defaults.get(key) ?? null]),
  );
  await writeOutput(file, `${JSON.stringify(config, null, 2)}\n`);
}
