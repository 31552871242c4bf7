import { appendFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

import { afterAll, expect, test } from 'vitest';

import { view, writeSite } from '../../src/index.js';
import { openPage, region, textsOf } from '../support/browser.js';
import { freshPath } from '../support/files.js';
import { copyOfSample, SAMPLE } from '../support/sample-dataset.js';

const viewer = await view({ dataset: SAMPLE, port: 0 });
afterAll(() => viewer.close());

const SHORT = { viewport: { width: 1000, height: 200 } };
const START = 'sample+acdc70f58e74';
const scrollOf = (page) => expect.poll(() => page.evaluate('scrollY'));

function runOf(dataset, prefix) {
  const name = readdirSync(path.join(dataset, 'runs')).find((each) => each.startsWith(prefix));
  const { files } = JSON.parse(readFileSync(path.join(dataset, 'runs', name)));
  return { key: name.replace('.json', ''), files };
}

const fileAddress = (file, dataset = SAMPLE) =>
  `#${new URLSearchParams({ view: 'file', run: runOf(dataset, START).key, file })}`;

test.for([
  ['the overview', '', 'td a.code'],
  ['search results', '#view=search&q=sample', '.results a'],
])('Back returns to the same place in %s', async ([, address, links]) => {
  const page = await openPage(viewer.url + address, SHORT);
  await page.locator(links).last().waitFor();
  await textsOf(page.locator('.loading')).toEqual([]);
  await page.locator(links).last().scrollIntoViewIfNeeded();
  await page.locator(links).last().hover();
  const place = await page.evaluate('scrollY');
  expect(place).toBeGreaterThan(100);

  await page.locator(links).last().click();
  await page.locator('.facts, .source').waitFor();
  await scrollOf(page).toBe(0);
  await page.goBack();
  await scrollOf(page).toBe(place);
});

test('Enter opens the first result, even if the index was still loading', async () => {
  const page = await openPage(viewer.url);
  let release;
  const held = new Promise((resolve) => (release = resolve));
  await page.route('**/pages/names/*', (route) => held.then(() => route.continue()));
  await page.locator('h2').waitFor();
  await page.keyboard.type('/mirror_twice\n');
  release();
  await textsOf(page.locator('.selected')).toEqual([/^Lemma mirror_twice/]);
});

test('a held key does not rewrite the address at each step, which still ends up right', async () => {
  const page = await openPage(viewer.url + fileAddress('Base.v'));
  await page.locator('[data-sentence]').first().waitFor();
  const writes = await page.evaluate(`(async () => {
    let count = 0;
    const write = history.replaceState.bind(history);
    history.replaceState = (...args) => (count++, write(...args));
    for (const key of 'j' + 'jk'.repeat(150) + 'jj') {
      dispatchEvent(new KeyboardEvent('keydown', { key }));
      await new Promise((resolve) => setTimeout(resolve));
    }
    return count;
  })()`);
  expect(writes).toBeLessThan(100);
  await textsOf(page.locator('[aria-live]')).toEqual([/^Sentence 3 of/]);
  await expect.poll(() => page.url()).toMatch(/&at=2$/);
});

test('a log opens at its error', async () => {
  const dataset = copyOfSample();
  const log = path.join(dataset, 'logs', runOf(dataset, 'sample+7b477').key, 'build.log');
  const noise = 'COQC Other.v\n'.repeat(300);
  writeFileSync(log, noise + readFileSync(log));
  appendFileSync(log, noise);
  await using own = await view({ dataset, port: 0 });
  const page = await openPage(own.url);
  await page.getByRole('link', { name: 'build.log' }).click();
  await textsOf(page.locator('.wrong')).toEqual([/^File ".*Use\.v", line 7.*\nError/]);
  const { y } = await page.locator('.wrong').boundingBox();
  expect(y).toBeGreaterThan(0);
  expect(y).toBeLessThan(page.viewportSize().height);
});

test("a failure's line is selected", async () => {
  const page = await openPage(viewer.url);
  await page.getByRole('link', { name: 'Use.v:7' }).click();
  await textsOf(page.locator('.selected')).toHaveLength(1);
  const [selected, number] = ['.selected', '.wrong'].map((each) => page.locator(each));
  expect((await selected.boundingBox()).y).toBeCloseTo((await number.boundingBox()).y, -1);
});

test("a repair's old link selects the old command", async () => {
  const page = await openPage(`${viewer.url}#view=repairs`);
  await page.getByRole('link', { name: 'Sample.Use.unfolds' }).click();
  await region(page, 'Old').getByRole('link').click();
  await textsOf(page.locator('.selected')).toEqual(['Lemma unfolds n : Count.double n = n + n.']);
});

test('following a premise keeps terms on', async () => {
  const page = await openPage(`${viewer.url}${fileAddress('Use.v')}&terms=on`);
  await page.locator('[data-sentence]', { hasText: 'unfolds n' }).click();
  await page.getByRole('link', { name: 'Sample.Base.Count.double' }).click();
  await textsOf(page.locator('.selected')).toEqual([/^Definition double/]);
  expect(await page.getByLabel('Terms').isChecked()).toBe(true);
});

test('search reaches every run of a project', async () => {
  const page = await openPage(`${viewer.url}#view=search&q=mirror_twice`);
  await textsOf(page.locator('.results .quiet')).toEqual([/Coq 8\.20\.1$/]);
  await page.getByLabel('Search in').selectOption('every run of sample');
  await textsOf(page.locator('.results .quiet')).toEqual([/and 3 other runs$/]);
  await page.getByLabel('Search by name').fill('mirror');
  await expect.poll(() => page.url()).toMatch(/project=sample&q=mirror$/);
});

test("each filter of repairs counts what the others leave, and one is the project's", async () => {
  const page = await openPage(`${viewer.url}#view=repairs`);
  const options = (label) => textsOf(page.getByLabel(label).locator('option'));
  await options('Project').toEqual(['any', 'sample (3)']);
  await options('Tag').toContain('repair:proof (2)');
  await page.getByLabel('Old text').selectOption('passes');
  await options('Project').toEqual(['any', 'sample (1)']);
  await options('Tag').toContain('repair:proof (1)');
  await options('Old text').toEqual(['any', 'fails (2)', 'passes (1)']);
  await page.goto(`${viewer.url}#view=repairs&project=other`);
  await textsOf(page.locator('h1')).toEqual(['0 repairs']);
});

test.for(['served', 'opened from disk'])(
  'a missing object costs only its file, and the page says so, %s',
  async (how) => {
    const dataset = copyOfSample();
    for (const prefix of readdirSync(path.join(dataset, 'runs'))) {
      const { records } = runOf(dataset, prefix).files.find(({ file }) => file === 'Use.v').objects;
      if (records)
        rmSync(path.join(dataset, 'objects', records.slice(0, 2), `${records}.br`), {
          force: true,
        });
    }
    await using own = await view({ dataset, port: 0 });
    const url =
      how === 'served'
        ? own.url
        : pathToFileURL(await writeSite(freshPath('site'), { dataset })).href;
    const page = await openPage(url);
    const why = String.raw`objects/\w+/\w+\.br is damaged or missing\. Extract the project again`;
    const alerts = () => textsOf(page.getByRole('alert'));

    await alerts().toEqual([new RegExp(`Use\\.v: ${why}`)]);
    await textsOf(page.locator('figure dt')).toContain('induction');
    await page.getByLabel('Search by name').fill('mirror_twice');
    await textsOf(page.locator('.results a')).toEqual(['Sample.Base.mirror_twice']);
    await alerts().toHaveLength(1);
    await page.goto(url + fileAddress('Use.v', dataset));
    await alerts().toEqual([new RegExp(`^${why}`)]);
  },
);
