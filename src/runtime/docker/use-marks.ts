/**
 * Records when images were last used, for an engine that does not: Podman, and Docker on the
 * containerd image store. A mark is an empty volume, so that every client of the engine sees it.
 */
import type Docker from 'dockerode';

import { hashInputs } from '../../text/hash.js';
import { USED_AT_LABEL, USED_IMAGE_LABEL } from './labels.js';
import { listVolumes, removeVolume } from './volumes.js';

export class UseMarks {
  constructor(private readonly docker: Docker) {}

  /** The time of the last use, in milliseconds, for each name that has a mark. */
  async read(): Promise<Map<string, number>> {
    const marks = (await listVolumes(this.docker, USED_IMAGE_LABEL)).map(
      ({ labels }) => [labels[USED_IMAGE_LABEL] ?? '', Number(labels[USED_AT_LABEL]) || 0] as const,
    );
    return new Map(marks.sort(([, a], [, b]) => a - b));
  }

  /** A volume's labels cannot change, so each use makes a new one. */
  async mark(name: string): Promise<void> {
    const [earlier, now] = [await this.marksOf(name), String(Date.now())];
    const Name = `coqtainer-used-${hashInputs([name]).slice(0, 12)}-${now}`;
    const Labels = { [USED_IMAGE_LABEL]: name, [USED_AT_LABEL]: now };
    await this.docker.createVolume({ Name, Labels });
    for (const id of earlier) if (id !== Name) await removeVolume(this.docker, id);
  }

  async forget(name: string): Promise<void> {
    for (const id of await this.marksOf(name)) await removeVolume(this.docker, id);
  }

  private async marksOf(name: string): Promise<string[]> {
    return (await listVolumes(this.docker, `${USED_IMAGE_LABEL}=${name}`)).map(({ id }) => id);
  }
}
