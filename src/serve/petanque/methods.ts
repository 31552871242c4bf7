/** Answers petanque's requests, whatever carries them. */
import { z } from 'zod';

import type { FileReference, ProofReference } from '../../judge/attempts.js';
import { Refusal } from '../../judge/verdict.js';
import { describeError } from '../../model/errors.js';
import type { Message } from '../../model/records.js';
import type { Session } from '../../session/session.js';
import type { OffsetReference, ProofState, StateView } from '../explorer.js';
import type { Service } from '../service.js';
import { StateNumbers } from '../state-numbers.js';
import { contentsOf, offsetAfter, referenceOf } from './documents.js';
import { feedbackOf, goalsOf, numberOfHash, PetanqueError, type Point } from './shapes.js';

type Origin = ProofReference | OffsetReference;
type Reply = { jsonrpc: '2.0'; id: number | string } & ({ result: unknown } | { error: object });
type Method = (params: unknown, signal: AbortSignal) => Promise<unknown>;

const st = z.int();
const uri = z.string();
const position = z.object({ line: z.int().nonnegative(), character: z.int().nonnegative() });
const requestSchema = z.object({ method: z.string(), params: z.unknown().optional() });
const idSchema = z.object({ id: z.union([z.number(), z.string()]) });

const NEEDS_SERLIB = "it needs serlib's JSON, and coqtainer has syntax trees only as S-expressions";
const UNSUPPORTED = new Map([
  ['ast', NEEDS_SERLIB],
  ['ast_at_pos', NEEDS_SERLIB],
  ['list_notations_in_statement', 'coqtainer does not record where notations are used'],
]);
const NO_PLACE = ['Error', 'coqtainer gives places only in `export declarations`.'];

export class Petanque {
  /** They are shared by all connections, as in pet-server. */
  private readonly numbers = new StateNumbers<Origin>();
  private readonly methods: Map<string, Method>;

  constructor(private readonly service: Service) {
    const compare = method(
      { kind: z.tuple([z.enum(['Physical', 'Goals'])]), st1: st, st2: st },
      async ({ kind: [kind], st1, st2 }, signal) => {
        const [a, b] = [await this.view(st1, signal), await this.view(st2, signal)];
        return st1 === st2 || (kind === 'Goals' && a.hash !== null && a.hash === b.hash);
      },
    );
    const methods: Record<string, Method> = {
      setWorkspace: () => Promise.resolve(null),
      start: method(
        { uri, thm: z.string(), pre_commands: z.string().nullish() },
        (params, signal) => this.start(params.uri, params.thm, params.pre_commands, signal),
      ),
      run: method({ st, tac: z.string() }, ({ st, tac }, signal) =>
        this.run(this.numbers.stateOf(st), tac, signal),
      ),
      goals: method(
        { st, opts: z.object({ compact: z.boolean().optional() }).nullish() },
        async ({ st, opts }, signal) =>
          goalsOf((await this.view(st, signal)).goals, opts?.compact ?? true),
      ),
      premises: method({ st }, ({ st }, signal) => this.premises(st, signal)),
      'state/eq': compare,
      'state/proof/equal': compare,
      'state/hash': method({ st }, ({ st }) =>
        Promise.resolve(this.numbers.numberOf(this.numbers.stateOf(st))),
      ),
      'state/proof/hash': method(
        { st },
        async ({ st }, signal) => this.resultOf(await this.view(st, signal)).hash ?? null,
      ),
      toc: method({ uri }, async ({ uri }, signal) =>
        this.inFile(await this.fileOf(uri), signal, (session) => contentsOf(session, signal)),
      ),
      get_root_state: method({ uri }, async ({ uri }, signal) =>
        this.resultOf(await service.explorer.view(startOf(await this.fileOf(uri)), signal)),
      ),
      get_state_at_pos: method({ uri, position }, async ({ uri, position }, signal) =>
        this.resultOf(
          await service.explorer.view(await this.stateAt(uri, position, signal), signal),
        ),
      ),
      run_at_point: method(
        { textDocument: z.object({ uri }), position, command: z.string() },
        async (params, signal) => {
          const state = await this.stateAt(params.textDocument.uri, params.position, signal);
          return { ...(await this.run(state, params.command, signal)), st: null };
        },
      ),
    };
    this.methods = new Map(Object.entries(methods));
  }

  /** The reply to a JSON-RPC message. A notification has none. */
  async answer(message: unknown, signal: AbortSignal): Promise<Reply | undefined> {
    const id = idSchema.safeParse(message).data?.id;
    if (id === undefined) return undefined;
    try {
      const { method, params } = requestSchema.parse(message);
      return { jsonrpc: '2.0', id, result: await this.find(method)(params, signal) };
    } catch (error) {
      const kind = error instanceof z.ZodError ? 'request' : 'system';
      const { code, message } =
        error instanceof PetanqueError ? error : new PetanqueError(kind, describeError(error));
      return { jsonrpc: '2.0', id, error: { code, message } };
    }
  }

  private find(fullName: string): Method {
    const name = fullName.replace(/^petanque\//, '');
    const found = this.methods.get(name);
    if (found) return found;
    const reason = UNSUPPORTED.get(name) ?? 'it is none of the methods that coqtainer serves';
    throw new PetanqueError('method', `${fullName} cannot be served, since ${reason}.`);
  }

  private async start(
    uri: string,
    name: string,
    before: string | null | undefined,
    signal: AbortSignal,
  ): Promise<object> {
    const file = await this.fileOf(uri);
    const opened = await this.service.explorer
      .open({ ...file, name }, signal)
      .catch((error: unknown) => {
        const isMissing = error instanceof Refusal && error.message.includes('has no proof');
        throw isMissing ? new PetanqueError('theorem', error.message) : error;
      });
    if (!before) return this.resultOf(opened);
    return this.run(
      { ...startOf(file), offset: opened.start ?? 0 },
      `${before}\n${opened.statement}`,
      signal,
    );
  }

  private async run(state: ProofState<Origin>, text: string, signal: AbortSignal): Promise<object> {
    const limits = { ...this.service.termsOf({}).attempt, signal };
    const [outcome] = await this.service.explorer.run(state, [text], limits);
    if (outcome?.ok) return this.resultOf(outcome, outcome.messages);
    const kinds = {
      coq: 'coq',
      refused: 'system',
      crash: 'system',
      timeout: 'interrupted',
    } as const;
    throw new PetanqueError(kinds[outcome?.error.kind ?? 'crash'], outcome?.error.message ?? '');
  }

  private async premises(number: number, signal: AbortSignal): Promise<object[]> {
    const libraries = await this.service.explorer.visit(
      this.numbers.stateOf(number),
      signal,
      (session) => session.inspection.libraries(session.state, { signal }),
    );
    if (!libraries)
      throw new PetanqueError('method', 'Premises need the probe, which this image lacks.');
    return libraries.flatMap(({ path, declarations }) =>
      declarations.map(({ name }) => ({
        full_name: name,
        file: path.replace(/\.vo$/, '.v'),
        info: NO_PLACE,
      })),
    );
  }

  private async stateAt(
    uri: string,
    point: Point,
    signal: AbortSignal,
  ): Promise<ProofState<Origin>> {
    const file = await this.fileOf(uri);
    const offset = await this.inFile(file, signal, (session) =>
      offsetAfter(session, point, signal),
    );
    return { ...startOf(file), offset };
  }

  private inFile<T>(
    file: FileReference,
    signal: AbortSignal,
    work: (session: Session) => Promise<T>,
  ): Promise<T> {
    return this.service.explorer.visit(startOf(file), signal, work);
  }

  private fileOf(uri: string): Promise<FileReference> {
    return referenceOf(uri, this.service.pool.sources.kept[0]?.project.files ?? []);
  }

  private view(number: number, signal: AbortSignal): Promise<StateView<Origin>> {
    return this.service.explorer.view(this.numbers.stateOf(number), signal);
  }

  private resultOf({ state, finished, hash }: StateView<Origin>, messages: Message[] = []) {
    return {
      st: this.numbers.numberOf(state),
      proof_finished: finished,
      feedback: feedbackOf(messages),
      hash: hash === null ? undefined : numberOfHash(hash),
    };
  }
}

function method<Shape extends z.ZodRawShape>(
  shape: Shape,
  answer: (params: z.infer<z.ZodObject<Shape>>, signal: AbortSignal) => Promise<unknown>,
): Method {
  const schema = z.object(shape);
  return (params, signal) => answer(schema.parse(params), signal);
}

function startOf(file: FileReference): ProofState<OffsetReference> {
  return { ...file, offset: 0, steps: [] };
}
