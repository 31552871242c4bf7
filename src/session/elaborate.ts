/** Has Coq turn text into a kernel term, with no project. */
import { writeFile } from 'node:fs/promises';
import path from 'node:path';

import { findInstallation } from '../coq/installation.js';
import { CoqError, isProverError, type Prover, runSilently } from '../coq/prover.js';
import { chooseProver, startProver } from '../coq/start-prover.js';
import { logFolderFor } from '../files/locations.js';
import { LogFile } from '../files/log-file.js';
import { createScratchFolder } from '../files/scratch-folder.js';
import { ensureImage } from '../image/ensure-image.js';
import { CoqtainerError } from '../model/errors.js';
import type { TaskContext } from '../model/progress.js';
import type { Term } from '../model/term.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { ELABORATE_OPTIONS } from '../options/sessions.js';
import { planProject } from '../resolve/find-build.js';
import { runtimeContext } from '../runtime/context.js';
import { settleLimits } from '../trace/built-project.js';

export interface ElaborateOptions extends OptionsOf<typeof ELABORATE_OPTIONS>, TaskContext {}

const TIMEOUT_SECONDS = 60;
const UNKNOWN_NAME = /^The (?:reference|variable)\s+([^\s.]+)\s+was not found/;

/** A name that Coq does not know is treated as a variable, so `n = n + n` needs no `forall`. */
export async function elaborate(text: string, options: ElaborateOptions = {}): Promise<Term> {
  const settings = parseOptions(ELABORATE_OPTIONS, options);
  const context = runtimeContext(settings, options);
  const { signal, onProgress } = context;
  await using scratch = await createScratchFolder();
  await writeFile(path.join(scratch.path, 'Top.v'), '');
  const planned = { source: {}, toolchain: settings.toolchain, build: { search: false } };
  await using plan = await planProject(scratch.path, planned, {
    ...context,
    onProgress: undefined,
  });
  const runtime = await context.runtime();
  const log = new LogFile(path.join(logFolderFor('terms'), 'image.log'));
  const image = await ensureImage(plan, log, context);
  const { memory } = await settleLimits(runtime, {});
  await using sandbox = await runtime.startSandbox({ image: image.id, memory, signal });

  const installation = await findInstallation(sandbox, plan.blueprint.toolchain.coq);
  const backend = chooseProver(installation, settings.term.prover);
  const setup = { installation, library: 'Top', asts: false, timeout: TIMEOUT_SECONDS };
  for (const variables: string[] = []; ;) {
    try {
      await using prover = await startProver(
        backend,
        sandbox,
        { cwd: '/tmp', args: [], env: {} },
        setup,
      );
      await runSilently(prover, settings.term.prelude ?? []);
      const term = await termOf(prover, text, variables);
      if (variables.length > 0)
        onProgress?.({ type: 'info', text: `Taken for variables: ${variables.join(', ')}` });
      return term;
    } catch (error) {
      signal?.throwIfAborted();
      const name = error instanceof CoqError ? UNKNOWN_NAME.exec(error.message)?.[1] : undefined;
      if (name === undefined || variables.includes(name)) throw explain(error);
      variables.push(name);
    }
  }
}

async function termOf(prover: Prover, text: string, variables: string[]): Promise<Term> {
  const binders = variables.map((name) => `forall ${name}, `).join('');
  const term = text.replace(/\.\s*$/, '');
  await runSilently(prover, [
    `Goal ${binders}let coqtainer_term := (${term}\n) in Prop.`,
    'intros.',
  ]);
  const { goals } = await prover.inspector.proofState(prover.tip, 'terms');
  const found = goals?.focused[0]?.hypotheses.at(-1)?.body_term;
  if (found) return found;
  throw new CoqtainerError(
    'no-toolchain',
    'This image has neither sertop nor the probe, and so no terms.',
    {
      hint: "Drop --from, or add Coq's development files to that image so that plugins compile.",
    },
  );
}

function explain(error: unknown): unknown {
  if (!isProverError(error)) return error;
  const message =
    error instanceof CoqError ? `Coq refused it: ${error.message}` : `Coq ${error.message}.`;
  return new CoqtainerError('bad-term', message, {
    hint: "Fix the term, or load what it needs, as with --prelude 'Require Import ZArith.'",
    cause: error,
  });
}
