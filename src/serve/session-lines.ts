/** A session as lines of JSON: one reply for each request, in their order. docs/sessions.md lists them. */
import { z } from 'zod';

import { checkInSession } from '../judge/check-in-session.js';
import { CoqtainerError, describeError } from '../model/errors.js';
import { EXTRAS } from '../model/vocabulary.js';
import type { Session } from '../session/session.js';
import { toJson } from '../text/json.js';

const flag = z.boolean().optional();
const delimiter = z.string().optional();
const common = {
  id: z.unknown().optional(),
  timeout: z.number().positive().optional(),
  with: z.array(z.enum(EXTRAS)).optional(),
  polish: z
    .strictObject({
      reverse: flag,
      delimited: flag,
      exact: flag,
      open: delimiter,
      close: delimiter,
      separator: delimiter,
    })
    .optional(),
};

const requestSchema = z.discriminatedUnion('op', [
  z.strictObject({ ...common, op: z.enum(['execute', 'query', 'parse']), text: z.string() }),
  z.strictObject({
    ...common,
    op: z.literal('goto'),
    to: z.union([
      z.string(),
      z.strictObject({ name: z.string(), start: z.int().optional() }),
      z.strictObject({ line: z.int() }),
      z.strictObject({ offset: z.int() }),
    ]),
  }),
  z.strictObject({ ...common, op: z.literal('try'), texts: z.array(z.string()) }),
  z.strictObject({ ...common, op: z.literal('free'), states: z.array(z.int()) }),
  z.strictObject({
    ...common,
    op: z.literal('check'),
    script: z.string().optional(),
    axioms: z.array(z.string()).optional(),
    lenient: flag,
  }),
  z.strictObject({ ...common, op: z.literal('back'), count: z.int().optional() }),
  z.strictObject({ ...common, op: z.literal('restore'), state: z.int() }),
  z.strictObject({
    ...common,
    op: z.enum(['sentences', 'back_proof', 'position', 'ast', 'records', 'interrupt', 'close']),
  }),
]);
type Request = z.infer<typeof requestSchema>;

class Interruption extends Error {}

/** Answers until the requests end or one says `close`. It does not close the session. */
export async function serveSession(
  session: Session,
  requests: AsyncIterable<string>,
  writeLine: (reply: string) => void,
): Promise<void> {
  let interruption = new AbortController();
  let answering = Promise.resolve();
  const lines = requests[Symbol.asyncIterator]();
  let fail: (error: unknown) => void = () => undefined;

  // Lines are read while earlier ones are being answered, so that `interrupt` can overtake them.
  for (let isOver = false; !isOver;) {
    const next = await new Promise<IteratorResult<string>>((resolve, reject) => {
      fail = reject;
      lines.next().then(resolve, reject);
    });
    if (next.done) break;
    if (next.value.trim() === '') continue;
    const { id, request, problem } = readRequest(next.value);
    if (request?.op === 'interrupt') {
      interruption.abort(new Interruption('The request was interrupted.'));
      interruption = new AbortController();
    }
    isOver = request?.op === 'close';
    const { signal } = interruption;
    answering = answering.then(async () => {
      const reply = request
        ? await answer(session, request, signal).catch(asReply)
        : errorReply('request', problem);
      writeLine(toJson({ id, ...reply }));
    });
    answering.catch((error: unknown) => fail(error));
  }
  await answering;
}

function readRequest(line: string): { id?: unknown; request?: Request; problem: string } {
  let json: unknown;
  try {
    json = JSON.parse(line.replace(/^\uFEFF/, ''));
    const request = requestSchema.parse(json);
    return { id: request.id, request, problem: '' };
  } catch (error) {
    const id = z.object({ id: z.unknown() }).safeParse(json).data?.id;
    return { id, problem: `This line is no request: ${describeError(error)}` };
  }
}

async function answer(session: Session, request: Request, signal: AbortSignal): Promise<object> {
  const options = { ...request, signal };
  switch (request.op) {
    case 'execute':
    case 'query':
    case 'parse':
      return session[request.op](request.text, options);
    case 'goto':
      return session.goTo(request.to, options);
    case 'try':
      return { ok: true, results: await session.tryEach(request.texts, options) };
    case 'free':
      await session.free(request.states);
      return { ok: true };
    case 'check':
      return { ok: true, ...(await checkInSession(session, options)) };
    case 'back':
      return { ok: true, ...(await session.back(request.count, options)) };
    case 'back_proof':
      return { ok: true, ...(await session.backProof(options)) };
    case 'restore':
      return { ok: true, ...(await session.restore(request.state, options)) };
    case 'position':
    case 'records':
      return { ok: true, ...(await session[request.op](options)) };
    case 'sentences':
    case 'ast':
      return { ok: true, [request.op]: await session[request.op](options) };
    case 'interrupt':
    case 'close':
      return { ok: true };
  }
}

/** Turns an expected error into a reply. Any other, such as a lost engine, ends the session. */
function asReply(error: unknown): object {
  if (error instanceof Interruption) return errorReply('interrupted', error.message);
  if (error instanceof CoqtainerError && error.code === 'usage')
    return errorReply('request', `${error.message} ${error.hint}`);
  if (error instanceof CoqtainerError && error.code === 'session-failed')
    return errorReply('crash', error.message);
  throw error;
}

function errorReply(kind: string, message: string): object {
  return { ok: false, error: { kind, message } };
}
