import { expect, onTestFinished } from 'vitest';
import which from 'which';

let launching;

export async function closeBrowser() {
  const browser = await launching;
  launching = undefined;
  await browser?.close();
}

/** Debian's or Google's build. Ubuntu's `chromium` is a snap, which cannot read the tests' files. */
const executable = () => which.sync('google-chrome', { nothrow: true }) ?? which.sync('chromium');

/** The test fails if the page logs an error, or asks for anything outside its own site. */
export async function openPage(url, options = {}) {
  const { chromium } = await import('playwright-core');
  const browser = await (launching ??= chromium.launch({ executablePath: executable() }));
  const page = await browser.newPage(options);
  page.setDefaultTimeout(20_000);
  const [site, complaints] = [new URL('.', url).href, []];
  page.on('pageerror', ({ message }) => complaints.push(message));
  page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  page.on('request', (request) => request.url().startsWith(site) || complaints.push(request.url()));
  onTestFinished(async () => {
    await page.close();
    expect(complaints).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export const region = (page, name) => page.getByRole('region', { name, exact: true });

export const textsOf = (locator) => expect.poll(() => locator.allTextContents());

/** A block is plain text until it comes into view, and a click on that would hit any sentence. */
export const clickSentence = (page, text) =>
  page.locator('[data-sentence]', { hasText: text }).click();
