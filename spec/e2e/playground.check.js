import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { installPlayground, playground, run } from '../../scripts/packing.js';
import { launch, serve } from './browser.js';

const built = (name) => join(playground, 'dist', name, 'browser');
const build = (...args) => run(playground, 'npm', 'run', 'build', '--', ...args);

describe('the playground', () => {
  let browser;
  before(async () => {
    installPlayground();
    browser = await launch();
  });
  after(() => browser?.close());

  for (const [mode, folder, args] of [
    ['zoneless', 'zoneless', []],
    ['zone.js', 'zone', ['--configuration=zone']],
  ]) {
    describe(mode, () => {
      let site, page, complaints;
      const click = (name, within = page) => within.getByRole('button', { name, exact: true }).click();
      const card = (name) => page.locator('app-listener-card', { hasText: name });
      const pick = async (name) => {
        await page.getByRole('link', { name, exact: true }).click();
        await page.locator('a[aria-current]', { hasText: name }).waitFor();
        await shows('#status', 'The bus is ready.');
      };

      /** Waits until the elements that match hold these texts. */
      async function shows(selector, ...expected) {
        const texts = async () => (await page.locator(selector).allTextContents()).map((text) => text.trim());
        for (let tries = 0; tries < 100 && String(await texts()) !== String(expected); tries++) await sleep(50);
        expect(await texts()).to.deep.equal(expected);
      }
      const newestRow = (...chips) => shows('app-timeline li:first-child .chip', ...chips);
      const heard = (...counts) => shows('.heard', ...counts.map((count) => `heard ${count}`));

      before(async () => {
        build(...args);
        site = await serve(built(folder));
      });
      after(() => site?.close());
      beforeEach(async () => {
        complaints = [];
        page = await browser.newPage({ viewport: { width: 1120, height: 640 } });
        page.on(
          'console',
          (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()),
        );
        page.on('pageerror', (error) => complaints.push(error.message));
        await page.goto(site.url);
        await shows('#mode', mode);
      });
      afterEach(async () => {
        await page.close();
        expect(complaints, 'the console').to.deep.equal([]);
      });

      for (const timing of ['Synchronous', 'Queue', 'Asap', 'Async', 'Animation frame']) {
        it(`shows single events, bursts and events from outside Angular: ${timing}`, async () => {
          await pick(timing);
          await click('Fire one');
          await newestRow('Fraud check', 'Mailer', 'Warehouse');
          expect(await page.locator('.delay').textContent()).to.match(
            ['Synchronous', 'Queue'].includes(timing) ? /inside/ : /after/,
          );
          await click('Burst of 1,000');
          await heard(1001, 1001, 1001);
          await click('Fire from outside Angular');
          await heard(1002, 1002, 1002);
        });
      }

      it('delivers in a real animation frame, and not before', async () => {
        await pick('Animation frame');
        const outcome = await page.evaluate(async () => {
          const real = window.requestAnimationFrame;
          const held = [];
          window.requestAnimationFrame = (callback) => -held.push(callback);
          document.querySelector('button.primary').click();
          await new Promise((resolve) => setTimeout(resolve, 200));
          window.requestAnimationFrame = real;
          held.forEach((callback) => real(callback));
          return [document.querySelector('.delay').textContent, document.querySelector('.heard').textContent];
        });
        expect(outcome).to.deep.equal(['waiting', 'heard 0']);
        await heard(1, 1, 1);
      });

      it('orders by priority, goes on after a failure, and stops at handled', async () => {
        await pick('Asap');
        await page.getByLabel('Name').fill('Audit');
        await page.getByLabel('Priority').fill('-5');
        await click('Add');
        await shows('#registered', '4 in the store, lowest priority first');
        await click('Fire one');
        await newestRow('Audit', 'Fraud check', 'Mailer', 'Warehouse');
        await click('throws', card('Mailer'));
        await click('Fire one');
        await newestRow('Audit', 'Fraud check', 'Mailer failed', 'Warehouse');
        await shows('.error', 'Error: Mailer is out of order');
        await click('handles', card('Fraud check'));
        await click('Fire one');
        await newestRow('Audit', 'Fraud check handled it');
        if (process.env.SCREENSHOT && mode === 'zoneless') await page.screenshot({ path: process.env.SCREENSHOT });
      });

      it('removes a listener from the store when its component is destroyed', async () => {
        await click('Remove Mailer');
        await shows('#registered', '2 in the store, lowest priority first');
        await click('Fire one');
        await newestRow('Fraud check', 'Warehouse');
      });
    });
  }

  it('is rendered on the server with the result of an async listener, on the frame scheduler too', () => {
    build('--configuration=server');
    for (const route of ['synchronous', 'frame']) {
      expect(readFileSync(join(built('server'), route, 'index.html'), 'utf8')).to.include('The bus is ready.');
    }
  });
});
