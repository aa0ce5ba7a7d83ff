import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { describeWith, findProgram } from './optional.js';
import { atEnd } from './server.js';

const require = createRequire(import.meta.url);
// The headless shell draws pages as Chromium does. It builds no browser window around each, which nearly halves the CPU time.
const executablePath =
  process.env.CHROMIUM ??
  findProgram(['chromium-headless-shell']) ??
  findProgram(['chromium', 'chromium-browser', 'google-chrome']);

export const describeInBrowser = describeWith(
  executablePath,
  'the portal’s tests need Chromium, on PATH or named in CHROMIUM.',
);

const axeSource = readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8');

let browser;
const faults = [];
const contexts = [];

afterEach(async () => {
  await Promise.all(contexts.splice(0).map((context) => context.close()));
  expect(faults.splice(0)).toEqual([]);
});

/** A tab with storage of its own. A script error or a breach of the content security policy fails the test. */
export async function newTab(options) {
  if (!browser) {
    const args = [
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
      '--disable-quic',
      // Neither an emulated GPU nor optimized scripts pay for themselves in a page that lives for seconds.
      '--disable-gpu',
      '--js-flags=--no-opt',
    ];
    browser = await require('playwright-core').chromium.launch({ executablePath, args });
    atEnd(() => browser.close());
  }
  const context = await browser.newContext({
    locale: 'en-GB',
    viewport: { width: 1024, height: 768 },
    ...options,
  });
  contexts.push(context);
  context.setDefaultTimeout(20_000);
  const page = await context.newPage();
  page.on('pageerror', (error) => faults.push(error.message));
  page.on(
    'console',
    (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()),
  );
  return page;
}

export const button = (within, name) => within.getByRole('button', { name }).first();

/** For tests that are not about signing in: the portal is told to take a pasted token. */
export async function visitAs(site, user, fragment = '') {
  const page = await newTab();
  await page.route('**/config.json', async (route) =>
    route.fulfill({ json: { ...(await (await route.fetch()).json()), signIn: 'token' } }),
  );
  await page.goto(`${site.server.url}/${fragment}`);
  await page.getByLabel('Token').fill(await user.token);
  await button(page, 'Sign in').click();
  return page;
}

/** Checks what the page shows now against WCAG 2.2 AA and axe's best practices, and that it fits its width. */
export async function expectAccessible(page) {
  if (await page.evaluate('!window.axe')) await page.evaluate(axeSource);
  const { violations } = await page.evaluate(`axe.run({ rules: { 'target-size': { enabled: true } } })`);
  expect(violations.map(({ id, nodes }) => [id, nodes[0].html, nodes[0].failureSummary])).toEqual([]);
  expect(await page.evaluate('document.documentElement.scrollWidth <= innerWidth')).toBe(true);
}

/** Types each value and presses Enter, starting in whichever field has the focus. */
export async function typeSet(page, ...values) {
  for (const value of values) {
    await page.keyboard.type(value);
    await page.keyboard.press('Enter');
  }
}
