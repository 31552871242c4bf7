import { cpSync } from 'node:fs';

import { TABLES } from '../../src/index.js';
import { fixture, freshPath } from './files.js';

/**
 * Four commits of a small project, extracted and mined with Coq 8.20: a start, a repair, a
 * refactoring and one that does not build. Only for reading.
 */
export const SAMPLE = fixture('datasets/format-1/dataset');

const NEWER_TABLES = ['substeps', 'declarations', 'imports'];
/** The tables in which `SAMPLE` has rows. */
export const SAMPLE_TABLES = TABLES.filter((table) => !NEWER_TABLES.includes(table));

/** A dataset that has rows in `table`, and values in its newest fields. */
export const sampleFor = (table) =>
  [...NEWER_TABLES, 'proofs', 'steps'].includes(table) ? fixture('sample') : SAMPLE;

export function copyOfSample() {
  const folder = freshPath('dataset');
  cpSync(SAMPLE, folder, { recursive: true });
  return folder;
}

export async function collect(items) {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

export const parseLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));
