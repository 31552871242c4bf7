import { randomUUID } from 'node:crypto';
import { createReadStream } from 'node:fs';

import { execa } from 'execa';

import { publishImage } from '../../src/image/metadata.js';
import { followEvents } from '../../src/runtime/docker/image-replies.js';
import { textMember } from '../../src/runtime/transfer.js';
import { freshPath, writeFiles } from './files.js';

export const MEBIBYTE = 2 ** 20;

/** An image with one file, and no program to run. */
export async function importTinyImage(engine, name) {
  const tarball = freshPath('root.tar');
  await execa`tar -cf ${tarball} -C ${writeFiles({ unique: randomUUID() })} .`;
  await followEvents(await engine.docker.importImage(createReadStream(tarball), { repo: name }));
  return (await engine.images.find(name)).id;
}

export async function imageFrom(engine, name, dockerfile, files = {}) {
  const context = Object.entries({ Dockerfile: dockerfile, ...files }).map(([path, text]) =>
    textMember(path, text),
  );
  const id = await engine.images.build({ context });
  if (name) await engine.images.addName(id, name);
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
  const image = await publishImage(engine.builder, id, {
    name,
    parent: parent?.name ?? 'x',
    requested: parent ? ['cppo'] : [],
    contents,
  });
  await engine.images.remove(`root-of/${name}`);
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
