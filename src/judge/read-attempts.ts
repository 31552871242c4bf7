/** Reads attempts from JSON Lines, a JSON array or CoqStoq's results. Bad input becomes an `Error`. */
import type { Node } from 'jsonc-parser';
import { z } from 'zod';

import { coqStoqTheoremSchema, placeOfTheorem } from '../benchmark/import/coqstoq.js';
import { codeOnly } from '../project/comments.js';
import { type JsonText, jsonTextsIn, streamJsonTexts } from '../text/json-values.js';
import { parseJson } from '../text/parse-json.js';
import { exactValueOf, memberOf, treeOf } from '../text/verbatim-json.js';
import { type AnyAttempt, type Attempt, badAttempt, readAttempt } from './attempts.js';

/** `proof` is null if the prover found none. */
const coqStoqResultSchema = z.object({ thm: coqStoqTheoremSchema, proof: z.string().nullish() });
const resultsSchema = z.object({ results: z.array(z.unknown()), script: z.undefined().optional() });

export function parseAttempts(bytes: Buffer): (AnyAttempt | Error)[] {
  return [...jsonTextsIn(bytes)].flatMap(attemptsIn);
}

/** Like `parseAttempts`, but yields each attempt as soon as its line has come. */
export async function* readAttempts(
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<AnyAttempt | Error> {
  for await (const text of streamJsonTexts(chunks)) yield* attemptsIn(text);
}

/** The attempts in an array that is a member of a JSON object. `items` is that array, already parsed. */
export function attemptsInMember(
  text: string,
  key: string,
  items: unknown[],
): (AnyAttempt | Error)[] {
  let array: Node | undefined;
  const nodeOf = (i: number) => (array ??= memberOf(treeOf(text), key))?.children?.[i];
  return items.map((item, i) => attemptOf(item, `Item ${i + 1}`, () => exactIdIn(nodeOf(i), text)));
}

function exactIdIn(node: Node | undefined, text: string): unknown {
  const id = memberOf(node, 'id');
  return id && exactValueOf(id, text);
}

function attemptsIn({ text, line }: JsonText): (AnyAttempt | Error)[] {
  let tree: Node | undefined;
  const root = () => (tree ??= treeOf(text));
  const idIn = (node: Node | undefined) => exactIdIn(node, text);

  let json: unknown;
  try {
    json = text.trimEnd().includes('\n') ? parseJson(text) : JSON.parse(text);
  } catch (error) {
    return [badAttempt(`Line ${line}`, error, idIn(root()))];
  }
  if (Array.isArray(json))
    return json.map((item, i) =>
      attemptOf(item, `Item ${i + 1}`, () => idIn(root()?.children?.[i])),
    );
  const results = resultsSchema.safeParse(json).data?.results;
  return (
    results?.map((item, i) => attemptOf(item, `Result ${i + 1}`, () => undefined)) ?? [
      attemptOf(json, `Line ${line}`, () => idIn(root())),
    ]
  );
}

function attemptOf(json: unknown, label: string, exactId: () => unknown): AnyAttempt | Error {
  if (typeof json !== 'object' || json === null) return readAttempt(json, label);
  const given: unknown = Reflect.get(json, 'id');
  const id = given === undefined || typeof given === 'string' ? given : exactId();
  const identified = id === undefined ? {} : { id };
  if (!('thm' in json)) return readAttempt({ ...json, ...identified }, label);
  const { data, error } = coqStoqResultSchema.safeParse(json);
  return data ? { ...attemptOfResult(data), ...identified } : badAttempt(label, error, id);
}

/** CoqStoq adds `Qed.` to a proof that lacks it. */
function attemptOfResult({ thm, proof }: z.infer<typeof coqStoqResultSchema>): Attempt {
  const isClosed = !proof || /\bQed\s*\.\s*$/.test(codeOnly(proof));
  return { ...placeOfTheorem(thm), script: `${proof ?? ''}${isClosed ? '' : '\nQed.'}` };
}
