import { existsSync } from 'node:fs';
import path from 'node:path';

import { Parser } from '@oclif/core';
import { split } from 'shlex';
import { expect, test } from 'vitest';

import { generatedFiles } from '../../scripts/generated-files.js';
import { loadCommands } from '../../scripts/public-api.js';
import { commandsOf, PAGES, ROOT, textOf } from './manual.js';

test('the command reference and the schemas are those that `make docs` writes', async () => {
  for (const [name, text] of Object.entries(await generatedFiles()))
    expect(textOf(name), name).toBe(text);
});

test("every example in the manual and in the commands' help is a valid command line", async () => {
  const commands = await loadCommands();
  const lines = PAGES.flatMap((page) => [...commandsOf(page), ...commandsOf(page, 'text')]);
  expect(lines.length).toBeGreaterThan(commands.length);
  for (const line of lines) {
    const call = /(?:^|\| )coqtainer (.*?)(?: [<>|] .*)?$/.exec(line)[1];
    const words = split(call.replace(/\$\w+/g, '1'));
    const named = (count) => commands.find(({ id }) => id === words.slice(0, count).join(':'));
    const { args, flags, strict } = await (named(2) ?? named(1)).load();
    const parsing = Parser.parse(words.slice(named(2) ? 2 : 1), { args, flags, strict });
    await expect(parsing, line).resolves.toHaveProperty('flags');
  }
});

test.for(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (file) =>
    [...textOf(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...textOf(page).matchAll(/\]\(([^)\s]*)\)/g)].filter(([, target]) => {
    const [name, anchor] = target.split('#');
    const file = name ? path.join(path.dirname(page), name) : page;
    return !existsSync(path.join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([, target]) => target)).toEqual([]);
});
