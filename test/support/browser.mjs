import { after, test } from 'node:test';
import { chromium } from 'playwright-core';
import { chromiumPath as executablePath, skipWithout } from './executables.mjs';

const skip = skipWithout(executablePath, 'No browser was found. Install Chromium, or set CHROMIUM to its path.');
let browser;

/** A test with a fresh page. It fails if the page logs an error, or asks any host but loopback. */
export function browserTest(title, body) {
  test(title, { skip }, async (t) => {
    browser ??= chromium.launch({
      executablePath,
      args: ['--disable-background-networking', '--disable-component-update'],
    });
    const context = await (await browser).newContext({ viewport: { width: 1100, height: 900 } });
    t.after(() => context.close());
    context.setDefaultTimeout(20_000);
    const problems = [];
    await context.route(
      (url) => url.hostname !== '127.0.0.1',
      (route) => {
        problems.push(`asked ${route.request().url()}`);
        return route.abort();
      },
    );
    context.on('weberror', (error) => problems.push(String(error.error())));
    context.on(
      'console',
      (message) =>
        message.type() === 'error' && !/status of 40[01]/.test(message.text()) && problems.push(message.text()),
    );
    await body(t, await context.newPage());
    if (problems.length > 0) throw new Error(problems.join('\n'));
  });
}

after(async () => (await browser)?.close());

/** Opens an operation, lets `fill` type into it, executes it, and returns the answer that the page got. */
export async function tryOut(page, operationId, fill) {
  const block = page.locator(`.opblock[id$="-${operationId}"]`);
  if (!(await block.getAttribute('class')).includes('is-open')) {
    await block.locator('.opblock-summary-control').click();
    await block.locator('.try-out__btn').click();
  }
  await fill?.(block);
  const [response] = await Promise.all([
    page.waitForResponse((each) => each.request().resourceType() === 'fetch'),
    block.locator('.execute').click(),
  ]);
  return response;
}

/** Swagger UI takes typed text in after a pause. */
export async function type(input, text) {
  await input.fill(text);
  await input.page().waitForTimeout(450);
}

export const parameter = (block, name) => block.locator(`tr[data-param-name="${name}" i] input`);
