/** The context of every stage that reads or writes a dataset. Each command creates one. */

import type { TaskContext } from '../model/progress.js';
import type { RuntimeSettings } from '../options/pipeline.js';
import { type RuntimeContext, runtimeContext } from '../runtime/context.js';
import { Dataset } from './dataset.js';

export interface CommandContext extends RuntimeContext {
  /** Opens the dataset on first use, so that a command that fails early does not create one. */
  dataset: () => Promise<Dataset>;
}

/** Whether a command creates a missing dataset or fails. */
type Access = 'create' | 'existing';

export function commandContext(
  settings: { runtime: RuntimeSettings; dataset: { dataset: string } },
  task: TaskContext,
  access: Access = 'create',
): CommandContext {
  return withDataset(runtimeContext(settings, task), settings.dataset.dataset, access);
}

export function withDataset(
  context: RuntimeContext,
  folder: string,
  access: Access = 'create',
): CommandContext {
  let opening: Promise<Dataset> | undefined;
  const open = () => (access === 'create' ? Dataset.openOrCreate(folder) : Dataset.open(folder));
  return { ...context, dataset: () => (opening ??= open()) };
}
