import { randomUUID } from 'node:crypto';

import { execa } from 'execa';

import {
  buildImage,
  importImage,
  inspectImage,
  removeImage,
  tagImage,
} from '../../src/engine/images.js';
import { textMember } from '../../src/engine/transfer.js';
import { seal } from '../../src/image/labels.js';
import { freshPath, writeFiles } from './files.js';

export const MEBIBYTE = 2 ** 20;

/** An image with one file, and no program to run. */
export async function importTinyImage(engine, name) {
  const tarball = freshPath('root.tar');
  await execa`tar -cf ${tarball} -C ${writeFiles({ unique: randomUUID() })} .`;
  await importImage(engine, name, tarball);
  return (await inspectImage(engine, name)).id;
}

export async function imageFrom(engine, name, dockerfile, files = {}) {
  const context = Object.entries({ Dockerfile: dockerfile, ...files }).map(([path, text]) =>
    textMember(path, text),
  );
  const id = await buildImage(engine, { context });
  if (name) await tagImage(engine, id, name);
  return id;
}

/** An image of ours that adds one mebibyte to `parent`, for tests that need no Coq in it. */
export async function sealedImage(engine, name, parent) {
  if (!parent) await importTinyImage(engine, `root-of/${name}`);
  const files = { data: randomUUID().padEnd(MEBIBYTE) };
  const id = await imageFrom(
    engine,
    null,
    `FROM ${parent?.id ?? `root-of/${name}`}\nCOPY data /${randomUUID()}`,
    files,
  );
  const contents = {
    coq: '8.20.1',
    ocaml: '5.3.0',
    base: { name: 'x', digest: 'x' },
    debian: {},
    opam: {},
  };
  const image = await seal(engine, id, {
    name,
    parent: parent?.name ?? 'x',
    requested: parent ? ['cppo'] : [],
    contents,
  });
  await removeImage(engine, `root-of/${name}`);
  return image;
}

export const builtImages = (events) =>
  events.flatMap(({ text }) => /^Building image (\S+)/.exec(text)?.[1] ?? []);
export const startedFrom = (events) =>
  events.flatMap(({ text }) => /^Starting from (\S+)/.exec(text)?.[1] ?? []);

/** Calls a library function and keeps what it reported. */
export async function watching(job, source, options = {}) {
  const events = [];
  return {
    ...(await job(source, { ...options, onProgress: (event) => events.push(event) })),
    events,
  };
}
