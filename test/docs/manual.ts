import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

export const ROOT = path.join(import.meta.dirname, '..', '..');

export const PAGES = [
  'README.md',
  ...readdirSync(path.join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const textOf = (page) => readFileSync(path.join(ROOT, page), 'utf8');

export const blocksOf = (page, language) =>
  [...textOf(page).matchAll(/^```(\w*)\n(.*?)^```$/gms)]
    .filter(([, own]) => own === language)
    .map(([, , text]) => text);

/** The lines that call coqtainer, without their comments. */
export const commandsOf = (page, language = 'sh') =>
  blocksOf(page, language)
    .flatMap((block) => block.split('\n'))
    .filter((line) => /(^|\| )coqtainer /.test(line))
    .map((line) => line.replace(/\s+# .*/, ''));
