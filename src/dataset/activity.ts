/** Records what the commands that work on a dataset are doing now, for `status --watch`. */
import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import path from 'node:path';

import { z } from 'zod';

import type { ProgressEvent } from '../model/progress.js';
import type { Dataset } from './dataset.js';
import { namesIn, readJsonIfIntact, writeJson } from './json-files.js';

const activitySchema = z.object({ text: z.string(), at: z.number() });

const BEAT_MS = 1000;
/** Older notes are ignored, since a command that was killed cannot remove its note. */
const STALE_AFTER_MS = 30_000;

/** Keeps a note of the latest activity in the dataset, until it is disposed of. */
export class Heartbeat implements AsyncDisposable {
  /** The prefix of each activity's text. */
  heading = '';
  private text = 'Starting';
  private readonly file: string;
  private readonly timer = setInterval(() => this.beat(), BEAT_MS).unref();
  private writing: Promise<unknown> = Promise.resolve();

  constructor({ folder }: Dataset) {
    this.file = path.join(folder, 'activity', `${randomUUID()}.json`);
  }

  /** Notes an activity, and returns it with the heading. */
  note(activity: ProgressEvent): ProgressEvent {
    this.text = `${this.heading}: ${activity.text}`;
    return { ...activity, text: this.text };
  }

  async [Symbol.asyncDispose](): Promise<void> {
    clearInterval(this.timer);
    await this.writing;
    await rm(this.file, { force: true });
  }

  private beat(): void {
    // The work itself will report a disk that is full.
    this.writing = this.writing
      .then(() => writeJson(this.file, { text: this.text, at: Date.now() }))
      .catch(() => undefined);
  }
}

export async function readActivities({ folder }: Dataset): Promise<string[]> {
  const texts: string[] = [];
  for (const name of await namesIn(path.join(folder, 'activity'))) {
    const note = await readJsonIfIntact(path.join(folder, 'activity', name), activitySchema);
    if (note && Date.now() - note.at < STALE_AFTER_MS) texts.push(note.text);
  }
  return texts;
}
