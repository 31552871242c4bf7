/** Tells whether a repair has changed what the rest of the project states or rests on. */
import { groupBy } from '../collections/group.js';
import { installationOf } from '../coq/installation.js';
import type { Effects, Statement } from '../coq/kernel.js';
import {
  DEFAULT_SENTENCE_TIMEOUT,
  isProverError,
  type Prover,
  runSilently,
} from '../coq/prover.js';
import { chooseProver, startProver } from '../coq/start-prover.js';
import type { CompiledFile } from '../repair/variants/variant.js';
import type { Sandbox } from '../runtime/sandbox.js';
import type { BuiltProject } from '../trace/built-project.js';
import { parseCompilerArguments } from '../trace/compiler-arguments.js';

/** By library. One that Coq cannot load is absent. */
type Listing = Map<string, Statement[]>;

export class LaterStatements {
  /** As the author's commit has them, by the file that is repaired. */
  private readonly originals = new Map<string, Promise<Listing>>();

  constructor(private readonly built: BuiltProject) {}

  /** `sandbox` has the files compiled with a repair, and `effects` are those of it and of the author's command. */
  async objectionTo(
    sandbox: Sandbox,
    files: CompiledFile[],
    [made, ...others]: Effects[],
  ): Promise<string | undefined> {
    const key = files[0]?.file ?? '';
    const listing = this.originals.get(key) ?? this.list(this.built.sandbox, files);
    this.originals.set(key, listing);
    const [original, repaired] = [await listing, await this.list(sandbox, files)];

    // The command's own declarations, and their axioms, have been judged already.
    const declarations = [made, ...others].flatMap((each) => each?.declarations ?? []);
    const own = new Set(declarations.map(({ name }) => name));
    const allowed = new Set(
      made?.declarations.flatMap(({ axioms }) => axioms ?? []).map(({ name }) => name),
    );
    for (const [library, statements] of original) {
      const now = new Map(repaired.get(library)?.map((each) => [each.name, each]));
      for (const { name, key, axioms } of statements.filter((each) => !own.has(each.name))) {
        const changed = now.get(name);
        if (changed?.key !== key) return `With it, ${name} no longer states the same.`;
        const added = changed.axioms?.find((each) => !axioms?.includes(each) && !allowed.has(each));
        if (added && axioms) return `With it, ${name} rests on ${added}.`;
      }
    }
    return undefined;
  }

  private async list(sandbox: Sandbox, files: CompiledFile[]): Promise<Listing> {
    const installation = await installationOf(this.built);
    const backend = chooseProver(installation, installation.coqidetop ? 'coqidetop' : undefined);
    const options = {
      installation,
      library: 'Inspector',
      asts: false,
      timeout: DEFAULT_SENTENCE_TIMEOUT,
    };
    const flagsOf = ({ call }: CompiledFile) =>
      JSON.stringify([
        call.cwd,
        parseCompilerArguments(call.args).options.filter(({ flag }) => flag !== '-o'),
      ]);

    const listing: Listing = new Map();
    for (const group of groupBy(files, flagsOf).values()) {
      // Two libraries may not load together, so one that fails is tried again first on a new prover.
      for (let rest = group; rest[0];) {
        await using prover = await startProver(backend, sandbox, rest[0].call, options);
        const listed = await listInto(listing, prover, rest);
        rest = rest.slice(Math.max(1, listed));
      }
    }
    return listing;
  }
}

/** Returns how many it has listed before the first that fails. */
async function listInto(listing: Listing, prover: Prover, files: CompiledFile[]): Promise<number> {
  for (const [done, { library }] of files.entries()) {
    try {
      await runSilently(prover, [`Require ${library}.`]);
      listing.set(
        library,
        (await prover.inspector.kernel?.statementsOf(prover.tip, library)) ?? [],
      );
    } catch (error) {
      if (!isProverError(error)) throw error;
      return done;
    }
  }
  return files.length;
}
