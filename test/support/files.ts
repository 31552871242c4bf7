import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

let root;

export function removeFreshPaths() {
  if (root) rmSync(root, { recursive: true, force: true });
  root = undefined;
}

export const fixture = (name) => path.join(import.meta.dirname, '..', 'fixtures', name);

/** A path where nothing is yet. It is removed after the test file. */
export function freshPath(name = 'project') {
  root ??= realpathSync(mkdtempSync(path.join(tmpdir(), 'coqtainer-test-')));
  return path.join(mkdtempSync(`${root}/`), name);
}

/** Writes `{ path: content }` into a folder. Content that starts with `#!` is executable. */
export function writeFiles(files, folder = freshPath()) {
  mkdirSync(folder, { recursive: true });
  for (const [name, content] of Object.entries(files)) {
    const file = path.join(folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, content, { mode: String(content).startsWith('#!') ? 0o755 : 0o644 });
  }
  return folder;
}

/** `{ path: content }` of a folder, one character per byte. */
export function readFiles(folder) {
  return Object.fromEntries(
    readdirSync(folder, { recursive: true })
      .filter((name) => statSync(path.join(folder, name)).isFile())
      .sort()
      .map((name) => [name, readFileSync(path.join(folder, name), 'latin1')]),
  );
}
