import { commandContext } from '../dataset/context.js';
import { readRecord } from '../dataset/split/check-record.js';
import type { TaskContext } from '../model/progress.js';
import { BENCHMARK_PREPARE_OPTIONS } from '../options/benchmark.js';
import { type OptionsOf, parseOptions } from '../options/parse.js';
import { checkProject } from './check/check.js';
import { dependencyOf } from './draft/dependency.js';
import { forEachProject, type ProjectReport, reportOf } from './report.js';

export interface PrepareOptions extends OptionsOf<typeof BENCHMARK_PREPARE_OPTIONS>, TaskContext {}

/**
 * Checks each of a benchmark's projects as `benchmarkAdd` does. A project that fails is reported in
 * the result and does not stop the others.
 */
export async function benchmarkPrepare(options: PrepareOptions = {}): Promise<ProjectReport[]> {
  const settings = parseOptions(BENCHMARK_PREPARE_OPTIONS, options);
  const context = commandContext(settings, options);
  const checksAll = settings.prepare.force === true || settings.limits.rebuild === true;
  return forEachProject(settings.selection, context, async (manifest) => {
    const record = checksAll ? undefined : await readRecord(manifest);
    if (record?.status === 'ok') return { ...reportOf(manifest.file, record), skipped: true };
    const { depends = [], ...build } = settings.prepare;
    return checkProject(
      { manifest, saved: manifest, depends: depends.map(dependencyOf), build },
      settings,
      context,
    );
  });
}
