/** Records the files of a command's builds while they compile. */
import { ProverDeath } from '../coq/prover.js';
import { ObjectStore } from '../dataset/objects.js';
import { hashesIn } from '../dataset/stored.js';
import { createScratchFolder, type ScratchFolder } from '../files/scratch-folder.js';
import type { RunSettings } from '../options/pipeline.js';
import { listenerFor, type RecorderSettings } from '../recorder/commands.js';
import type { Sandbox } from '../runtime/sandbox.js';
import { sha256 } from '../text/hash.js';
import { type CompilerCall, projectFile } from '../trace/compiler-calls.js';
import type { BuildListener, Listening } from '../trace/traced-build.js';
import type { ExtractedFile } from './file-data.js';
import { readRecordings, type RecordedCall } from './read-recordings.js';
import { recorderSettingsOf, selectorOf } from './settings.js';

/**
 * The records wait in a temporary folder, since a search may give up the build that they came from.
 * Only what `take` asks for reaches the dataset.
 */
export class BuildRecorder implements BuildListener, AsyncDisposable {
  /** For each built tree, the last call on each file. */
  private readonly calls = new Map<string, Map<string, RecordedCall>>();
  private scratch: Promise<ScratchFolder> | undefined;
  private readonly settings: RecorderSettings;
  private readonly isSelected: (file: string) => boolean;

  private constructor(settings: Pick<RunSettings, 'prover' | 'limits' | 'replay'>) {
    this.settings = recorderSettingsOf(settings);
    this.isSelected = selectorOf(settings.replay);
  }

  /** Undefined if the settings ask for a replay. */
  static for(
    settings: Pick<RunSettings, 'prover' | 'limits' | 'replay'>,
  ): BuildRecorder | undefined {
    const { prover = 'recorder' } = settings.prover;
    return prover === 'recorder' ? new BuildRecorder(settings) : undefined;
  }

  async listen(sandbox: Sandbox, tree: string): Promise<Listening> {
    const calls = this.calls.get(tree) ?? new Map<string, RecordedCall>();
    this.calls.set(tree, calls);
    const store = await this.store();
    const { command, env } = listenerFor(this.settings);
    const listener = await sandbox.spawn(command);
    const output = listener.stdout[Symbol.asyncIterator]();
    const { done: isAbsent } = await output.next();

    const reading = readRecordings(
      { [Symbol.asyncIterator]: () => output },
      {
        store,
        settings: this.settings,
        onStart: (call, bytes) => {
          calls.set(call.path, call);
          return this.isSelected(projectFile(call.path)) ? { bytes, admissions: [] } : undefined;
        },
      },
    );
    // If the connection or the host's disk fails, no compiler may be left waiting for a reader.
    let isFinishing = isAbsent;
    const release = () => (isFinishing ? undefined : listener.kill());
    reading.then(release, release).catch(() => undefined);
    return {
      env: isAbsent ? {} : env,
      finish: () => {
        isFinishing = true;
        listener.stdin.end();
        return reading;
      },
    };
  }

  /**
   * Puts the records of a call into `destination`. Returns a death if the recorder failed on it,
   * and undefined if it was not recorded.
   */
  async take(
    tree: string,
    { path, outcome }: CompilerCall,
    source: Buffer,
    destination: ObjectStore,
  ): Promise<ExtractedFile | ProverDeath | undefined> {
    const { text, result } = this.calls.get(tree)?.get(path) ?? {};
    if (!result || text !== sha256(source)) return undefined;
    if (result instanceof ProverDeath) return result;
    if ((result.summary.error === null) !== (outcome === 'compiled')) return undefined;
    for (const hash of hashesIn([result.summary]))
      await destination.takeFrom(await this.store(), hash);
    return result;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.scratch?.then(
      (folder) => folder[Symbol.asyncDispose](),
      () => undefined,
    );
  }

  private async store(): Promise<ObjectStore> {
    return new ObjectStore((await (this.scratch ??= createScratchFolder())).path);
  }
}
