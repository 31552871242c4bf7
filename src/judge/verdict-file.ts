/** Judgements as JSON Lines: reading them, and writing them to a file that a later run continues. */
import { createReadStream, existsSync } from 'node:fs';
import { mkdir, open, truncate } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import { CoqtainerError, describeError } from '../model/errors.js';
import { hashInputs } from '../text/hash.js';
import { streamJsonTexts } from '../text/json-values.js';
import { splitLines } from '../text/lines.js';
import { parseJson } from '../text/parse-json.js';
import { stringifyExactly } from '../text/verbatim-json.js';
import type { AnyAttempt, Judgement } from './attempts.js';
import { type Attempts, check, type CheckOptions } from './check.js';
import { type Scored, scoredSchema } from './score.js';

const savedSchema = scoredSchema.extend({ attempt: z.string() });

/** One line of JSON, in which an `id` has the very digits that it was read with. */
export function judgementLine(judgement: Judgement): string {
  return `${stringifyExactly(judgement)}\n`;
}

/** Reads what `check` has written, as far as `score` needs it. */
export async function* readVerdicts(chunks: AsyncIterable<Buffer>): AsyncGenerator<Scored> {
  for await (const { text, line } of streamJsonTexts(chunks)) {
    let verdicts: Scored[];
    try {
      verdicts = [parseJson(text)].flat().map((each) => scoredSchema.parse(each));
    } catch (cause) {
      const problem = describeError(cause).replace(/^line 1: /, '');
      throw new CoqtainerError('usage', `Line ${line} is no verdict: ${problem}.`, {
        hint: 'Give what `coqtainer check` has written.',
        cause,
      });
    }
    yield* verdicts;
  }
}

/**
 * Like `check`, but adds each judgement to a file, and skips the attempts that the file has already.
 * It yields those too, with the fields that `score` needs.
 */
export async function* checkToFile(
  source: string | undefined,
  attempts: Attempts,
  file: string,
  options: CheckOptions = {},
): AsyncGenerator<Scored> {
  const remaining = (async function* () {
    yield* attempts;
  })();
  const hashOf = (attempt: AnyAttempt | Error) => {
    const { lenient = false, axioms = [] } = options;
    const given = attempt instanceof Error ? attempt.message : attempt;
    return hashInputs([given, lenient, [axioms].flat()]).slice(0, 16);
  };

  let [lines, bytes] = [0, 0];
  for await (const line of wholeLinesOf(file)) {
    const next = await remaining.next();
    const saved = savedSchema.safeParse(parseOrNothing(line)).data;
    lines++;
    if (next.done || saved?.attempt !== hashOf(next.value)) throw notContinued(file, lines);
    bytes += line.length + 1;
    yield saved;
  }
  await dropUnfinishedLine(file, bytes, lines);
  if (lines > 0)
    options.onProgress?.({ type: 'info', text: `Going on after line ${lines} of ${file}` });

  const hashes: string[] = [];
  const noted = async function* () {
    for await (const attempt of remaining) {
      hashes.push(hashOf(attempt));
      yield attempt;
    }
  };
  await mkdir(path.dirname(file), { recursive: true });
  const output = await open(file, 'a');
  try {
    for await (const judgement of check(source, noted(), options)) {
      await output.appendFile(`${stringifyExactly({ attempt: hashes.shift(), ...judgement })}\n`);
      yield judgement;
    }
  } finally {
    await output.close();
  }
}

async function* wholeLinesOf(file: string): AsyncGenerator<Buffer> {
  if (!existsSync(file)) return;
  for await (const lines of splitLines(createReadStream(file), Infinity, () => undefined))
    yield* lines;
}

/** A run that was killed may have left one. Anything else there is not ours to remove. */
async function dropUnfinishedLine(file: string, offset: number, lines: number): Promise<void> {
  if (!existsSync(file)) return;
  const start = '{"attempt":';
  for await (const chunk of createReadStream(file, {
    start: offset,
    end: offset + start.length - 1,
  })) {
    if (!start.startsWith(String(chunk))) throw notContinued(file, lines + 1);
    await truncate(file, offset);
  }
}

function parseOrNothing(line: Buffer): unknown {
  try {
    return JSON.parse(line.toString());
  } catch {
    return undefined;
  }
}

function notContinued(file: string, line: number): CoqtainerError {
  return new CoqtainerError(
    'usage',
    `Line ${line} of ${file} is not the verdict on attempt ${line}.`,
    {
      hint: 'To go on, give the same attempts, --axioms and --lenient as before. Otherwise give --out another file.',
    },
  );
}
