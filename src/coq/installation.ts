/** What an image offers for recording and replay. */
import { type Sandbox, WORK_FOLDER } from '../runtime/sandbox.js';
import type { BuiltProject } from '../trace/built-project.js';

export interface Installation {
  /** Coq's series as one number, as in 816 and 902. */
  series: number;
  hasSertop: boolean;
  /** The program's name, which depends on the version. */
  coqidetop: string | undefined;
  /** False if the probe did not compile for this Coq. */
  hasProbe: boolean;
  hasRecorder: boolean;
  hasPerl: boolean;
}

export const LIBRARY_FOLDER = '/opt/coqtainer/lib';
export const PROBE_FOLDER = `${LIBRARY_FOLDER}/coqtainer-probe`;
export const RECORDER_FOLDER = '/opt/coqtainer/recorder';

const DETECTION_SCRIPT = `for program in sertop coqidetop.opt coqidetop perl; do
    if command -v $program >/dev/null; then echo $program; fi
  done
  if [ -e ${PROBE_FOLDER}/META ]; then echo probe; fi
  if [ -x ${RECORDER_FOLDER}/supervisor ]; then echo recorder; fi`;

/** Whether a file is part of the image, which no project can change. */
export function isInstalled(path: string): boolean {
  return !path.startsWith(`${WORK_FOLDER}/`) && !path.startsWith('/tmp/');
}

/** An image never changes, and a history would otherwise ask at every commit. */
const byImage = new Map<string, Installation>();

export async function installationOf({
  image,
  sandbox,
}: Pick<BuiltProject, 'image' | 'sandbox'>): Promise<Installation> {
  const installation =
    byImage.get(image.id) ?? (await findInstallation(sandbox, image.contents.coq));
  byImage.set(image.id, installation);
  return installation;
}

export async function findInstallation(sandbox: Sandbox, coq: string): Promise<Installation> {
  const found = (await sandbox.run({ argv: ['sh', '-c', DETECTION_SCRIPT] }))
    .toString()
    .split('\n');
  const [major = 0, minor = 0] = coq.split(/\D/).map(Number);
  return {
    series: 100 * major + minor,
    hasSertop: found.includes('sertop'),
    coqidetop: found.find((name) => name.startsWith('coqidetop')),
    hasProbe: found.includes('probe'),
    hasRecorder: found.includes('recorder'),
    hasPerl: found.includes('perl'),
  };
}
