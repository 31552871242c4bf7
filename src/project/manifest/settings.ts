/** The fields of a manifest that coqtainer reads itself, and what each must hold. */
import { z } from 'zod';

import { PARTS } from '../../model/parts.js';
import { TOOLCHAIN_KINDS } from '../../model/vocabulary.js';
import { CHECKSUM } from '../checksum.js';
import { VERSION } from '../opam/version.js';

const text = z.string('expected a string').trim();
const version = text.regex(VERSION, 'expected a version such as "8.20"');
const checksum = text.regex(CHECKSUM, 'expected "sha256=" and 64 digits');
const pattern = text.refine(isRegularExpression, 'expected a regular expression');

/** A list of one may omit its brackets. */
const listOf = <T>(item: z.ZodType<T>) =>
  z.preprocess((value): unknown[] => (Array.isArray(value) ? value : [value]), z.array(item));

const part = text.pipe(z.enum(PARTS));
const filesByPart = z.array(z.tuple([part, z.array(z.string())])).refine((parts) => {
  const files = parts.flatMap(([, some]) => [...new Set(some)]);
  return new Set(files).size === files.length;
}, 'a file is in two parts');

export const settingsSchema = z
  .object({
    url: z
      .object({ section: z.object({ src: text, checksum: listOf(checksum).optional() }) })
      .transform(({ section }) => section),
    'x-checksum': listOf(checksum),
    'x-copy': text,
    'x-added-from': text,
    'x-coq': version,
    'x-ocaml': version,
    'x-toolchain': text.pipe(z.enum(TOOLCHAIN_KINDS)),
    'x-from': text,
    'x-repositories': listOf(text),
    'x-ignore': listOf(text.min(1, 'expected a glob')),
    'x-ignore-regex': listOf(pattern),
    'x-inferred': listOf(text),
    'x-dependencies': listOf(text),
    'x-generated': z.boolean('expected true or false'),
    'x-flags': listOf(text),
    'x-admit-broken': z.boolean('expected true or false'),
    'x-split': z.union([part, filesByPart], {
      error: 'expected "train", "valid", "test" or [["train" [FILES]] ["test" [FILES]]]',
    }),
    'x-split-proofs': z.array(z.tuple([part, z.string(), z.array(z.string())]), {
      error: 'expected [["test" FILE [NAMES]]]',
    }),
    'x-split-by': text,
    'x-proverbot': z.array(z.tuple([text, z.json()])),
  })
  .partial();
export type ManifestSettings = z.infer<typeof settingsSchema>;

function isRegularExpression(source: string): boolean {
  try {
    new RegExp(source);
    return true;
  } catch {
    return false;
  }
}
