import { checkProject, type CheckProjectOptions } from './check/check.js';
import { readRecord } from './check/record.js';
import { forEachProject, type ProjectReport, reportOf, type SelectionOptions } from './report.js';

export interface PrepareOptions extends SelectionOptions, CheckProjectOptions {
  /** Also check the projects that are known to work. */
  force?: boolean;
}

/** Checks each project as `benchmarkAdd` does. One that fails is a result, and stops no other. */
export function benchmarkPrepare(options: PrepareOptions = {}): Promise<ProjectReport[]> {
  return forEachProject(options, async (manifest) => {
    const record = options.force ? undefined : await readRecord(manifest);
    if (record?.status === 'ok') return { ...reportOf(manifest.file, record), skipped: true };
    return checkProject({ manifest, saved: manifest }, options);
  });
}
