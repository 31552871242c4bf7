import { afterAll, expect, test } from 'vitest';

import { extract, view } from '../../src/index.js';
import { clickSentence, openPage, region, textsOf } from '../support/browser.js';
import { freshPath, writeFiles } from '../support/files.js';

const LONG = 'a_name_that_pushes_the_match_to_the_right';
const source = writeFiles({
  'A.v': `Goal forall A B : Prop, (A -> A) /\\ (B <-> B).
intros. split. exact (fun a => a). unfold iff. tauto. Qed.

Goal (fix half n :=
  match n with S (S m) => S (half m) | _ => 0 end) = (fun n => n). Abort.

Definition ${LONG} (n : nat) := n.
Goal forall n, ${LONG} (pred n) = n. unfold pred. Abort.
`,
});
const dataset = freshPath('dataset');
await extract(source, { coq: '8.20', dataset });
const viewer = await view({ dataset, port: 0 });
afterAll(() => viewer.close());

async function openAt(sentence) {
  const page = await openPage(viewer.url);
  await page.locator('td a').click();
  await page.getByRole('link', { name: 'A.v' }).click();
  await clickSentence(page, sentence);
  return { page, before: region(page, 'Before'), after: region(page, 'After') };
}

test('goals are counted, and one that a step closes is marked', async () => {
  const { page, before, after } = await openAt('split.');
  await textsOf(page.locator('h3')).toEqual(['Before · 1 goal', 'After · 2 goals']);
  await textsOf(page.locator('.heading')).toEqual(['Goal 1 of 2', 'Goal 2 of 2']);
  await page.keyboard.press('j');
  await textsOf(before.locator('.goal:has(.badge) .conclusion')).toEqual(['A -> A']);
  await clickSentence(page, 'tauto.');
  await textsOf(before.locator('.badge')).toEqual(['closed']);
  await textsOf(after.locator('p')).toEqual(['The proof is complete.']);
});

test('a mark takes an arrow whole', async () => {
  const { before, after } = await openAt('unfold iff.');
  await textsOf(before.locator('del')).toEqual(['<->']);
  await textsOf(after.locator('.conclusion')).toEqual(['(B -> B) /\\ (B -> B)']);
  expect((await after.locator('ins').allTextContents()).join(' ').match(/->/g)).toHaveLength(2);
});

test('an indented match fits the pane, and its indentation is not marked', async () => {
  const { after } = await openAt('unfold pred.');
  await textsOf(after.locator('.conclusion')).toEqual([/match n with\n {0,8}\| 0 => n\n/]);
  for (const text of await after.locator('ins').allTextContents())
    expect(text).toMatch(/^\S(.*\S)?$/);
});

test('the tree of a term names constructors, binders and bound variables', async () => {
  const { page, after } = await openAt('Goal (fix');
  await page.keyboard.press('t');
  await after.locator('.node').first().waitFor();
  const closed = after.locator('details:not([open]) > summary');
  while (await closed.count()) {
    await closed.first().click();
    // Subterms are drawn a moment after their parent opens.
    await after.locator('details[open]:not(:has(.node))').waitFor({ state: 'detached' });
  }
  await textsOf(after.locator('.node > summary, .leaf')).toEqual(
    expect.arrayContaining([
      'fix half',
      'half := lambda n',
      'match rel 1 (n)',
      '| O => construct Coq.Init.Datatypes.O',
      '| S m => app ',
      'rel 4 (half)',
    ]),
  );
});
