/** A built project on which sessions can be opened. */
import { posix } from 'node:path';

import { listenForAbort } from '../collections/abort.js';
import { type Installation, installationOf } from '../coq/installation.js';
import { backendFor, chooseProver, startProver } from '../coq/start-prover.js';
import type { RunId } from '../dataset/fields.js';
import { type Rejection, rejectionIn } from '../extract/compiler-error.js';
import { Names } from '../extract/names.js';
import { runIdOf } from '../extract/run-row.js';
import { logFolderFor } from '../files/locations.js';
import { MAX_TIMEOUT_SECONDS } from '../host/timers.js';
import { CoqtainerError } from '../model/errors.js';
import { wasCalled } from '../model/file-outcome.js';
import type { TaskContext } from '../model/progress.js';
import { SourceText } from '../model/source-text.js';
import type { ProverName } from '../model/vocabulary.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import type { LimitSettings, PlanSettings } from '../options/pipeline.js';
import { SESSION_OPTIONS, type SessionSettings } from '../options/sessions.js';
import { findBuild } from '../resolve/find-build.js';
import { loadSource } from '../resolve/load-source.js';
import { type RuntimeContext, runtimeContext } from '../runtime/context.js';
import { copyOut } from '../runtime/transfer.js';
import type { BuiltProject } from '../trace/built-project.js';
import type { CompilerCall } from '../trace/compiler-calls.js';
import { globPath, parseGlob } from '../trace/glob.js';
import { buildOutcome, fileOutcomes, type FileResult } from '../trace/outcomes.js';
import { recheck } from '../trace/recheck.js';
import { SessionSandboxes } from './sandboxes.js';
import { Session, type SessionOptions } from './session.js';

/** Aborting `signal` closes the project. The options of a session are the defaults for `open`. */
export interface OpenProjectOptions extends OptionsOf<typeof SESSION_OPTIONS>, TaskContext {}

/** Builds a project, unless it is already built. Throws if no file can be opened. */
export async function openProject(
  source: string,
  options: OpenProjectOptions = {},
): Promise<OpenProject> {
  const settings = parseOptions(SESSION_OPTIONS, options);
  return openSource(source, settings, runtimeContext(settings, options));
}

export async function openSource(
  source: string,
  settings: PlanSettings & { limits: LimitSettings; session: SessionSettings },
  context: RuntimeContext,
): Promise<OpenProject> {
  await using loaded = await loadSource(source, settings, context);
  const logFolder = () => logFolderFor(loaded.project.origin);
  const { plan, build, failure } = await findBuild(loaded, settings.limits, logFolder, context);
  if (build instanceof CoqtainerError) throw build;
  return await openBuilt(runIdOf(plan), build, settings.session, context, failure);
}

/** Takes ownership of `built`, which is disposed of on failure or when the project is closed. */
export async function openBuilt(
  id: RunId,
  built: BuiltProject,
  settings: SessionSettings,
  { signal, onProgress }: TaskContext,
  explained?: CoqtainerError,
): Promise<OpenProject> {
  try {
    const files = fileOutcomes(built);
    const failure = explained ?? buildOutcome(files, built).failure;
    if (failure && !files.some(wasCalled)) throw failure;
    if (failure) onProgress?.({ type: 'warning', text: failure.message });

    const installation = await installationOf(built);
    const provers = { installation, backend: chooseProver(installation, settings.prover) };
    signal?.throwIfAborted();
    return new OpenProject(id, built, files, provers, { ...settings, signal });
  } catch (error) {
    await built[Symbol.asyncDispose]();
    throw error;
  }
}

/** A built project, and the containers of its sessions. */
export class OpenProject implements AsyncDisposable {
  /** The files that can be opened: those with the status `ok`, `partial` or `failed`. */
  readonly files: string[];
  private readonly shutdown = new AbortController();
  private readonly rejections = new Map<CompilerCall, Promise<Rejection>>();
  private readonly sandboxes: SessionSandboxes;

  constructor(
    readonly id: RunId,
    private readonly built: BuiltProject,
    private readonly outcomes: FileResult[],
    private readonly provers: { installation: Installation; backend: ProverName },
    private readonly options: SessionOptions,
  ) {
    this.files = outcomes.filter(wasCalled).map(({ file }) => file);
    this.sandboxes = new SessionSandboxes(built, this.shutdown.signal);
    listenForAbort(options.signal, this.closeOnAbort);
  }

  /** How many sessions can be busy at once. */
  get jobs(): number {
    return this.built.limits.jobs;
  }

  /** Starts Coq as the build did for this file, before its first sentence. */
  async open(name: string, options: SessionOptions = {}): Promise<Session> {
    const signal = options.signal
      ? AbortSignal.any([options.signal, this.shutdown.signal])
      : this.shutdown.signal;
    const { detail = 'full', sentenceTimeout } = { ...this.options, ...options };
    signal.throwIfAborted();
    const { file, call, library } = this.find(name);
    const contents = new Map<string, Buffer>();
    for await (const { path, content } of copyOut(this.built.sandbox, [call.path, globPath(call)]))
      contents.set(path, content);
    const bytes = contents.get(call.path);
    if (!bytes) throw cannotOpen(file, 'the build removed it');

    const source = new SourceText(bytes);
    const globBytes = contents.get(globPath(call));
    const glob = globBytes && parseGlob(globBytes, bytes, call.admitted);
    const { installation, backend: usual } = this.provers;
    const { backend } = backendFor(call, usual, installation);
    // The prover's own timeout is disabled, since a session enforces its own deadlines.
    const settings = {
      installation,
      library: glob?.library ?? library,
      asts: detail === 'full',
      timeout: MAX_TIMEOUT_SECONDS,
    };
    const rejection = call.outcome === 'failed' ? await this.rejectionOf(call, source) : undefined;
    const lent = await this.sandboxes.lend(options.memory);
    const opened = {
      id: { ...this.id, file },
      source,
      names: glob && new Names(glob, source),
      admissions: call.admitted,
      rejection,
      backend,
      lent,
      startProver: () => startProver(backend, lent.sandbox, call, settings),
    };
    return Session.open(opened, { detail, sentenceTimeout, signal });
  }

  /** Closes its sessions and removes its containers. It never throws, and may be called again. */
  async close(): Promise<void> {
    const { signal } = this.options;
    signal?.removeEventListener('abort', this.closeOnAbort);
    const closed = new CoqtainerError('closed', `The project ${this.id.project} is closed.`, {
      hint: 'Open it again.',
    });
    this.shutdown.abort(signal?.aborted ? signal.reason : closed);
    await this.sandboxes[Symbol.asyncDispose]();
    await this.built[Symbol.asyncDispose]();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private readonly closeOnAbort = () => void this.close();

  private rejectionOf(call: CompilerCall, source: SourceText): Promise<Rejection> {
    const ask = async () =>
      rejectionIn(
        await recheck(this.built, call, this.provers.installation.series),
        source,
        call.admitted,
      );
    const rejection = this.rejections.get(call) ?? ask();
    this.rejections.set(call, rejection);
    return rejection;
  }

  private find(name: string): FileResult & { call: object } {
    const found = this.outcomes.find(({ file }) => file === posix.normalize(name));
    if (!found) throw cannotOpen(name, 'the project has no such file');
    const { call } = found;
    if (!call || !wasCalled(found)) throw cannotOpen(name, found.reason ?? '');
    return { ...found, call };
  }
}

function cannotOpen(file: string, reason: string): CoqtainerError {
  return new CoqtainerError('usage', `${file} cannot be opened: ${reason}.`, {
    hint: "Name a file from the project's root. `coqtainer build` lists them, with what became of each.",
  });
}
