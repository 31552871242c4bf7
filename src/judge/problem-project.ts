/**
 * A standalone problem runs in a project that has only those of its `Require`s that affect the choice of
 * Coq or packages, from which the usual search finds them. Problems with the same needs share that project.
 */
import path from 'node:path';

import { writeOnce } from '../files/atomic-write.js';
import { statePath } from '../files/locations.js';
import { listToolchains, seriesOf } from '../image/toolchains.js';
import type { CheckSettings } from '../options/sessions.js';
import { providerOf, seriesWithLibrary } from '../project/known-libraries.js';
import { fullNameOf, type Require, scanRequires } from '../project/requires.js';
import type { RuntimeContext } from '../runtime/context.js';
import { openSource } from '../session/open-project.js';
import { hashInputs } from '../text/hash.js';
import type { ProjectOpener } from './shared-projects.js';
import { refuseBuild, sessionSettingsOf } from './source-commits.js';

/** It is empty. A problem's names start with its library's, `Problem`. */
export const PROBLEM_FILE = 'Problem.v';

export function problemProject(
  problem: string,
  coq: string | undefined,
  settings: CheckSettings,
  context: RuntimeContext,
): ProjectOpener {
  const needs = [...new Set(scanRequires(problem).flatMap(decisiveSentence))].sort().join('');
  const toolchain = { ...settings.toolchain, coq: settings.toolchain.coq ?? coq };
  const key = hashInputs([needs, toolchain.coq]).slice(0, 16);
  const { depends, dependencies, search } = settings.build;
  return {
    key,
    open: async () => {
      const folder = statePath('problems', key);
      await writeOnce(path.join(folder, 'Needs.v'), needs);
      await writeOnce(path.join(folder, PROBLEM_FILE), '');
      const planned = {
        source: { name: 'problems' },
        toolchain,
        build: { depends, dependencies, search },
        limits: settings.limits,
        session: sessionSettingsOf(settings),
      };
      return openSource(folder, planned, context).catch(refuseBuild);
    },
  };
}

/** Nothing for a library that every Coq has, or that none has. */
function decisiveSentence(require: Require): string | [] {
  const { from, name } = require;
  if (/^(Stdlib|Corelib)\./.test(fullNameOf(require))) return 'From Stdlib Require Arith.\n';
  const having = seriesWithLibrary(require);
  const isInSomeSeries =
    having.length > 0 &&
    listToolchains().some(({ kind, coq }) => kind === 'debian' && !having.includes(seriesOf(coq)));
  return isInSomeSeries || providerOf(require)
    ? `${from ? `From ${from} ` : ''}Require ${name}.\n`
    : [];
}
