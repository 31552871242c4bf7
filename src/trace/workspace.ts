/** Keeps a built tree in a volume, so that later commands need not build it again. */
import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { posix } from 'node:path';

import { z } from 'zod';

import type { Engine } from '../engine/engine.js';
import { Sandbox, type SandboxOptions, WORK_FOLDER } from '../engine/sandbox.js';
import { findVolumes, removeVolumeIfIdle } from '../engine/volumes.js';
import { IMAGE_LABEL } from '../image/pool.js';
import type { LogFile } from '../log-file.js';
import { builtFileSchema } from './inventory.js';

const INPUTS_LABEL = 'coqtainer.inputs';
export const ORIGIN_LABEL = 'coqtainer.origin';
const REPORT_FILE = posix.join(WORK_FOLDER, 'report.json');
const LOG_FILE = posix.join(WORK_FOLDER, 'build.log');

const buildReportSchema = z.object({
  /** Null if the build ran out of time. */
  exitCode: z.int().nullable(),
  files: z.array(builtFileSchema),
});
export type BuildReport = z.infer<typeof buildReportSchema>;

export interface WorkspaceOptions extends Omit<SandboxOptions, 'volume' | 'labels'> {
  /** A hash of all that decides the build. */
  inputs: string;
  /** Where the project came from. Only its latest build is kept. */
  origin: string;
  log: LogFile;
}

/** A sandbox on the volume of a finished build with these inputs, if there is one. */
export async function reopenWorkspace(
  engine: Engine,
  options: WorkspaceOptions,
): Promise<{ sandbox: Sandbox; report: BuildReport } | undefined> {
  for (const volume of await findVolumes(engine, INPUTS_LABEL, options.inputs)) {
    const sandbox = await startOn(engine, volume, options);
    let report: BuildReport | undefined;
    try {
      report = await readReport(sandbox, options.log);
    } finally {
      if (!report) await sandbox.close();
    }
    if (report) return { sandbox, report };
  }
  return undefined;
}

export async function createWorkspace(engine: Engine, options: WorkspaceOptions): Promise<Sandbox> {
  for (const volume of await findVolumes(engine, ORIGIN_LABEL, options.origin)) {
    await removeVolumeIfIdle(engine, volume);
  }
  // A name of its own, so that two processes never build in one tree.
  return startOn(engine, `coqtainer-${randomUUID()}`, options);
}

/** Marks the build as finished. Until then no other command takes the volume. */
export async function sealWorkspace(
  sandbox: Sandbox,
  report: BuildReport,
  log: LogFile,
): Promise<void> {
  const save = (file: string) => ({
    argv: ['sh', '-c', 'cat >"$1.part" && mv "$1.part" "$1"', 'sh', file],
  });
  await sandbox.run(save(LOG_FILE), createReadStream(log.path));
  await sandbox.run(save(REPORT_FILE), [JSON.stringify(report)]);
}

function startOn(engine: Engine, volume: string, options: WorkspaceOptions): Promise<Sandbox> {
  const labels = {
    [INPUTS_LABEL]: options.inputs,
    [ORIGIN_LABEL]: options.origin,
    [IMAGE_LABEL]: options.image,
  };
  return Sandbox.start(engine, { ...options, volume, labels });
}

async function readReport(sandbox: Sandbox, log: LogFile): Promise<BuildReport | undefined> {
  const script = 'cat "$1" && echo && cat "$2"';
  const { code, stdout } = await sandbox.attempt({
    argv: ['sh', '-c', script, 'sh', REPORT_FILE, LOG_FILE],
  });
  if (code !== 0) return undefined;
  const reportEnd = stdout.indexOf('\n');
  try {
    const report = buildReportSchema.parse(JSON.parse(stdout.toString('utf8', 0, reportEnd)));
    log.write(stdout.subarray(reportEnd + 1));
    return report;
  } catch {
    return undefined; // A damaged report costs only a new build.
  }
}
