import { pathToFileURL } from 'node:url';

import { afterAll, describe, expect, test } from 'vitest';

import { view, writeSite } from '../../src/index.js';
import { clickSentence, openPage, region, textsOf } from '../support/browser.js';
import { freshPath } from '../support/files.js';
import { SAMPLE as dataset } from '../support/sample-dataset.js';

const viewer = await view({ dataset, port: 0 });
afterAll(() => viewer.close());
const onDisk = pathToFileURL(await writeSite(freshPath('site'), { dataset })).href;

async function openFile(url, name, options) {
  const page = await openPage(url, options);
  await page.getByRole('row', { name: 'Start' }).getByRole('link').click();
  await page.getByRole('link', { name }).click();
  await page.locator('[data-sentence]').first().waitFor();
  return page;
}

describe.for([
  ['served', viewer.url],
  ['opened from disk', onDisk],
])('the site, %s', ([, url]) => {
  test('steps through a proof, and marks what each step changed', async () => {
    const page = await openFile(url, 'Base.v');
    const [before, after] = [region(page, 'Before'), region(page, 'After')];
    await clickSentence(page, 'induction t');
    await textsOf(before.locator('.conclusion')).toEqual(['mirror (mirror t) = t']);
    await textsOf(after.locator('.conclusion')).toEqual([
      'mirror (mirror Leaf) = Leaf',
      'mirror (mirror (Node l r)) = Node l r',
    ]);
    await textsOf(after.locator('b ins')).toEqual(['l', 'r', 'IHl', 'IHr']);
    await textsOf(after.locator('.conclusion').first().locator('ins')).toEqual(['Leaf', 'Leaf']);

    for (const key of ['ArrowDown', 'ArrowRight', 'j', 'ArrowUp']) await page.keyboard.press(key);
    await textsOf(page.locator('.selected')).toEqual(['reflexivity.']);
    await textsOf(after.locator('p, summary')).toEqual([
      'No goal is in focus.',
      '1 goal in the background',
    ]);

    await page.keyboard.press('t');
    const linked = await openPage(page.url());
    await textsOf(linked.locator('.selected')).toEqual(['reflexivity.']);
    await textsOf(region(linked, 'Before').locator('.polish').first()).toEqual([
      '= mirror mirror Leaf Leaf',
    ]);
    await textsOf(region(linked, 'Before').locator('.node')).toContain('ind Coq.Init.Logic.eq');
  });

  test('shows a comment that holds <script> as text', async () => {
    const page = await openFile(url, 'Base.v');
    await textsOf(page.locator('.comment')).toEqual([
      '(* Trees, ∀ of them. <script>document.title = "ran"</script> <img src="x"> *)',
    ]);
    expect(await page.locator('body script, body img').count()).toBe(0);
    expect(await page.title()).toBe('Base.v · coqtainer');
  });

  test('opens a repair, found by its tag', async () => {
    const page = await openPage(url);
    await page.getByRole('link', { name: 'Repairs' }).click();
    await textsOf(page.locator('h1')).toEqual(['3 repairs']);
    await page.getByLabel('Tag').selectOption('repair:proof');
    await textsOf(page.locator('td a')).toHaveLength(2);
    await page.getByRole('link', { name: 'Sample.Use.unfolds' }).click();

    await textsOf(region(page, 'Old').locator('del')).toEqual(['reflexivity']);
    await textsOf(region(page, 'New').locator('pre')).toEqual([
      expect.stringContaining('now rewrite <- plus_n_O.'),
    ]);
    await textsOf(region(page, 'Error').locator('pre')).toEqual([
      expect.stringContaining('Unable to unify'),
    ]);
    await textsOf(page.locator('.conclusion')).toEqual(['Count.double n = n + n']);
    await region(page, 'New').getByRole('link').click();
    await textsOf(page.locator('.selected')).toEqual(['Lemma unfolds n : Count.double n = n + n.']);
  });

  test('gives a failure with its reason and log, and plots the proofs', async () => {
    const page = await openPage(url);
    await textsOf(page.locator('h2 .badge')).toEqual(['3 ok', '1 partial']);
    await textsOf(page.locator('.problem')).toEqual([expect.stringContaining('mirror_thrice')]);
    await textsOf(page.locator('figure').last().locator('dt').first()).toEqual(['reflexivity']);
    await textsOf(page.locator('figure').first().locator('dt')).toEqual(['0', '1', '2–3', '4–7']);
    await page.getByRole('link', { name: 'build.log' }).click();
    await textsOf(page.locator('main pre')).toEqual([expect.stringContaining('COQC Use.v')]);
    await page.goBack();
    await page.getByRole('link', { name: 'Use.v:7' }).click();
    await textsOf(page.locator('.wrong')).toEqual(['7\n']);
  });
});

test('a premise leads to its definition, also inside a module', async () => {
  const page = await openFile(viewer.url, 'Use.v');
  await clickSentence(page, 'unfolds n');
  await page.getByRole('link', { name: 'Sample.Base.Count.double' }).click();
  await textsOf(page.locator('.selected')).toEqual(['Definition double n := n + n.']);
});

test('a name is found by the keyboard alone', async () => {
  const page = await openPage(viewer.url);
  await page.locator('h2').waitFor();
  await page.keyboard.press('/');
  await page.keyboard.type('MIRROR');
  await textsOf(page.locator('.results a')).toEqual([
    'Sample.Base.mirror',
    'Sample.Use.mirror_leaf',
    'Sample.Base.mirror_twice',
  ]);
  await page.keyboard.press('Enter');
  await textsOf(page.locator('.selected')).toEqual([expect.stringMatching(/^Fixpoint mirror/)]);
  await page.keyboard.press('j');
  await textsOf(page.locator('.selected')).toEqual(['Module Count.']);
});

test("follows the system's theme until the reader chooses, and fits a phone", async () => {
  const viewport = { width: 360, height: 700 };
  const page = await openFile(viewer.url, 'Base.v', { colorScheme: 'dark', viewport });
  const background = () => page.evaluate('getComputedStyle(document.body).backgroundColor');
  expect(await background()).toBe('rgb(21, 24, 29)');
  await page.getByRole('button', { name: 'light and dark' }).click();
  await page.reload();
  await page.locator('.source').waitFor();
  expect(await background()).toBe('rgb(255, 255, 255)');
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(viewport.width);
});
