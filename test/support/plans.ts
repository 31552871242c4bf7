/** Reaches the stages inside the library with options as its callers give them. */

import { parseOptions } from '../../src/options/parse.js';
import { PLAN_OPTIONS } from '../../src/options/pipeline.js';
import { planProject } from '../../src/resolve/find-build.js';
import { runtimeContext } from '../../src/runtime/context.js';
import { buildProject } from '../../src/trace/built-project.js';
import { freshPath } from './files.js';

export const contextFor = (options = {}) => runtimeContext({ runtime: options }, options);

export const planOf = (source, options = {}) =>
  planProject(source, parseOptions(PLAN_OPTIONS, options), contextFor(options));

export const buildOf = (plan) => buildProject(plan, {}, freshPath('logs'), contextFor());
