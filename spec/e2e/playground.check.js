import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { build, MODES } from './angular-builds.js';
import { launch, serve } from './browser.js';

/** Whether a build holds `inspect`, which alone knows the name of the Redux extension. */
const hasInspect = (folder) =>
  readdirSync(folder).some((file) => readFileSync(join(folder, file), 'utf8').includes('__REDUX_DEVTOOLS'));

describe('the playground', () => {
  let browser;
  before(async () => (browser = await launch()));
  after(() => browser?.close());

  for (const [mode, args] of Object.entries(MODES)) {
    describe(mode, () => {
      let folder, site, context, page, complaints;
      const button = (name) => page.getByRole('button', { name, exact: true });
      const click = (name) => button(name).click();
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
      const cards = (...names) => shows('app-listener-card strong', ...names);
      const newestNumber = (number) => shows('li:first-child .id', `#${number}`);

      async function add(name, priority) {
        await page.getByLabel('Name').fill(name);
        await page.getByLabel('Priority').fill(priority);
        await click('Add');
      }

      async function search() {
        await page.getByLabel('Search for tea').pressSequentially('cha');
        await shows('.lookups .chip', 'c: cancelled', 'ch: cancelled', 'cha: Chai, Chamomile, Matcha, Sencha');
      }

      /** Counts, and returns in how many frames the page could turn its hand meanwhile. */
      async function countPrimes(where) {
        const angle = () => page.locator('.dial').evaluate(({ style }) => parseInt(style.rotate));
        const before = await angle();
        await click('Count primes');
        await page.locator('#primes', { hasText: `348513 primes, counted ${where}.` }).waitFor();
        await page.locator('button:enabled', { hasText: 'Count primes' }).waitFor();
        return ((await angle()) - before) / 6;
      }

      async function openTab() {
        page = await context.newPage();
        page.on('pageerror', (error) => complaints.push(error.message));
        await page.goto(site.url);
        await shows('#mode', mode);
        await shows('#status', 'The bus is ready.');
        return page;
      }

      /**
       * Blocks the tab as a count on the page does, but until the returned function is called. The buttons that are
       * named are then clicked before the tab reads its messages, as those are that a visitor clicks meanwhile.
       */
      async function block(...labels) {
        let onRequest;
        const requested = new Promise((resolve) => (onRequest = resolve));
        await page.route('**/block', onRequest);
        const blocked = page.evaluate((labels) => {
          const request = new XMLHttpRequest();
          request.open('GET', '/block', false);
          request.send();
          for (const label of labels) document.querySelector(`[aria-label="${label}"]`).click();
        }, labels);
        const route = await requested;
        return () => Promise.all([route.fulfill(), blocked]);
      }

      async function inEach(tabs, check) {
        for (page of tabs) await page.bringToFront().then(check);
      }

      before(async () => {
        folder = build(mode, ...args);
        site = await serve(folder);
      });
      after(() => site?.close());
      beforeEach(async () => {
        complaints = [];
        context = await browser.newContext({ viewport: { width: 1120, height: 860 } });
        context.on(
          'console',
          (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()),
        );
        await openTab();
      });
      afterEach(async () => {
        await context.close();
        expect(complaints, 'the console').to.deep.equal([]);
      });

      for (const timing of ['Synchronous', 'Queue', 'Asap', 'Async', 'Animation frame']) {
        it(`shows single events, bursts and events from outside Angular: ${timing}`, async () => {
          await pick(timing);
          await click('Fire one');
          await newestRow('Fraud check', 'Mailer', 'Warehouse');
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
          return [document.querySelectorAll('.delay').length, document.querySelector('.heard').textContent];
        });
        expect(outcome).to.deep.equal([0, 'heard 0']);
        await heard(1, 1, 1);
        expect(Number(/[\d.]+/.exec(await page.locator('.delay').textContent()))).to.be.above(190);
      });

      it('orders by priority, goes on after a failure, and stops at handled', async () => {
        await pick('Asap');
        await add('Audit', '-5');
        await shows('#registered', '4 in the store, lowest priority first');
        await click('Fire one');
        await newestRow('Audit', 'Fraud check', 'Mailer', 'Warehouse');
        await click('Mailer throws');
        await click('Fire one');
        await newestRow('Audit', 'Fraud check', 'Mailer failed', 'Warehouse');
        await shows('.error', 'Error: Mailer is out of order');
        await click('Fraud check handles');
        await click('Fire one');
        await newestRow('Audit', 'Fraud check handled it', 'Mailer skipped', 'Warehouse skipped');
        if (!process.env.SCREENSHOT || mode !== 'zoneless') return;
        await search();
        await page.getByLabel('In a worker').check();
        await countPrimes('in a worker');
        await page.screenshot({ path: process.env.SCREENSHOT });
      });

      it('removes a listener from the store when its component is destroyed', async () => {
        await click('Remove Mailer');
        await shows('#registered', '2 in the store, lowest priority first');
        await click('Fire one');
        await newestRow('Fraud check', 'Warehouse');
      });

      it('cancels each lookup but the last', async () => {
        await search();
      });

      it('hears the application’s event on one route after another', async () => {
        for (const timing of ['Queue', 'Animation frame']) {
          await pick(timing);
          await click('Fire one');
          await heard(1, 1, 1);
          await click('Sign out');
          await shows('#status', 'The application has signed out.');
          await heard(0, 0, 0);
          await newestRow();
        }
      });

      it('keeps drawing once the heavy listener is in a worker', async () => {
        expect(await countPrimes('on the page')).to.be.below(3);
        await page.getByLabel('In a worker').check();
        expect(await countPrimes('in a worker')).to.be.above(5);
        await page.getByLabel('In a worker').uncheck();
        await countPrimes('on the page');
      });

      it('keeps two tabs in step, of which the second starts where the first is', async () => {
        const first = page;
        await click('Remove Mailer');
        await openTab();
        await heard(0, 0);
        await pick('Asap');
        await click('Warehouse throws');
        await click('Fire one');
        await newestRow('Fraud check', 'Warehouse failed');
        page = first;
        await page.bringToFront();
        await newestRow('Fraud check', 'Warehouse failed');
        await heard(1, 1);
      });

      it('runs in a second tab the listener that has taken the place of another', async () => {
        await click('Remove Warehouse');
        await add('Audit', '-5');
        await openTab();
        await shows('app-listener-card strong', 'Audit', 'Fraud check', 'Mailer');
        await click('Fire one');
        await newestRow('Audit', 'Fraud check', 'Mailer');
      });

      it('goes on counting in a tab that was reloaded', async () => {
        const first = page;
        await click('Remove Mailer');
        await openTab();
        for (const count of [1, 2, 3]) await click('Fire one').then(() => shows('li:first-child .id', `#${count}`));
        await page.reload();
        await heard(0, 0);
        await click('Fire one');
        await shows('li:first-child .id', '#4');
        page = first;
        await shows('li:first-child .id', '#4');
      });

      for (const [how, arrive] of Object.entries({
        reloaded: () => page.reload(),
        opened: () => page.close().then(openTab),
      })) {
        it(`keeps the listeners and the numbers in a tab that is ${how} while the other is blocked`, async () => {
          const first = page;
          await add('Audit', '-5');
          await click('Fire one');
          await newestNumber(1);
          const second = await openTab();
          page = first;
          const unblock = await block();
          page = second;
          await arrive();
          await cards('Audit', 'Fraud check', 'Mailer', 'Warehouse');
          await click('Remove Mailer');
          await click('Fire one');
          await newestNumber(2);
          await unblock();
          await inEach([page, first], () => cards('Audit', 'Fraud check', 'Warehouse'));
          await click('Fire one');
          await newestNumber(3);
        });
      }

      it('merges what was clicked in a blocked tab with what the other did meanwhile', async () => {
        const first = page;
        const unblock = await block('Mailer handles', 'Warehouse handles');
        const second = await openTab();
        await add('Audit', '-5');
        await click('Remove Mailer');
        await click('Warehouse throws');
        await unblock();
        await inEach([first, second], async () => {
          await cards('Audit', 'Fraud check', 'Warehouse');
          await shows('[aria-pressed=true]', 'listens', 'listens', 'handles');
        });
      });

      for (const [what, spoil] of Object.entries({
        'is refused': () =>
          Object.defineProperty(window, 'localStorage', {
            get() {
              throw new DOMException('Access is denied.', 'SecurityError');
            },
          }),
        'holds something else': () => localStorage.setItem('rx-jeve-playground', '{"members":7}'),
      })) {
        it(`warns, and starts where the other tab is, if the storage ${what}`, async () => {
          await click('Remove Mailer');
          await cards('Fraud check', 'Warehouse');
          await context.addInitScript(spoil);
          await openTab();
          await cards('Fraud check', 'Warehouse');
          expect(complaints[0]).to.include('could not read');
          complaints = complaints.filter((text) => !text.startsWith('The playground could not'));
        });
      }

      it('adds one listener for a double click on Add', async () => {
        await page.getByLabel('Name').fill('Audit');
        await page.getByLabel('Priority').fill('5');
        await button('Add').dblclick({ delay: 60 });
        await click('Fire one');
        await newestRow('Fraud check', 'Mailer', 'Warehouse', 'Audit');
      });

      it('leaves Add under the pointer', async () => {
        const place = await button('Add').boundingBox();
        await add('Audit', '5');
        await cards('Fraud check', 'Mailer', 'Warehouse', 'Audit');
        expect(await button('Add').boundingBox()).to.deep.equal(place);
      });

      it('removes one listener for a double click on ×', async () => {
        await button('Remove Fraud check').dblclick({ delay: 60 });
        await click('Fire one');
        await newestRow('Mailer', 'Warehouse');
      });

      it('moves the focus from a removed card to the next, or else the one before, or else Add', async () => {
        await button('Remove Mailer').press('Enter');
        await shows('app-listener-card:focus strong', 'Warehouse');
        await button('Remove Warehouse').press('Enter');
        await shows('app-listener-card:focus strong', 'Fraud check');
        await cards('Fraud check');
        await button('Remove Fraud check').press('Enter');
        await shows('button:focus', 'Add');
      });

      it('keeps the focus on the button during a count', async () => {
        await countPrimes('on the page');
        await shows('button:focus', 'Count primes');
      });

      it('scrolls the timeline to a new event', async () => {
        await click('Burst of 1,000');
        await newestNumber(1000);
        await page.locator('app-timeline li').last().scrollIntoViewIfNeeded();
        await click('Fire one');
        await newestNumber(1001);
        expect(await page.locator('app-timeline ol').evaluate((list) => list.scrollTop)).to.equal(0);
      });

      it('ignores spare spaces in a search', async () => {
        await page.getByLabel('Search for tea').fill('cha ');
        await shows('.lookups .ok', 'cha: Chai, Chamomile, Matcha, Sencha');
        await page.getByLabel('Search for tea').fill(' earl  grey');
        await shows('.lookups .chip:last-child', 'earl grey: Earl Grey');
        await page.getByLabel('Search for tea').fill(' ');
        await shows('.lookups .chip');
      });

      it('shows no result under a search box that was emptied', async () => {
        await page.getByLabel('Search for tea').pressSequentially('cha');
        for (let left = 3; left > 0; left--) await page.keyboard.press('Backspace');
        await sleep(1000);
        await shows('.lookups .chip');
      });

      it('catches up on the frame route when a hidden tab is shown', async () => {
        await pick('Animation frame');
        const hidden = page;
        // A headless tab is never hidden, so it is given what a hidden one gets: no frames.
        await hidden.evaluate(() => {
          const [real, held] = [window.requestAnimationFrame, []];
          window.requestAnimationFrame = (callback) => -held.push(callback);
          window.show = () => held.splice(0).forEach((callback) => (window.requestAnimationFrame = real)(callback));
        });
        await openTab();
        await click('Burst of 1,000');
        await heard(1000, 1000, 1000);
        page = hidden;
        await heard(0, 0, 0);
        await page.evaluate(() => window.show());
        await heard(1000, 1000, 1000);
      });

      it("says so if the worker's script does not load", async () => {
        await context.route('**/worker*.js', (route) => route.abort());
        await page.getByLabel('In a worker').check();
        await page.locator('#primes', { hasText: 'did not load' }).waitFor();
        await click('Count primes');
        await page.locator('#primes', { hasText: 'The count has failed' }).waitFor();
        complaints = complaints.filter((text) => !text.includes('ERR_FAILED'));
      });

      const script = (body) => (route) => route.fulfill({ contentType: 'text/javascript', body });
      for (const [fault, answer, reason] of [
        ['throws at its start', script('throw new Error("out of tea")'), 'out of tea'],
        ['makes no bridge', script(''), 'did not start'],
        ['never loads', () => {}, 'did not start'],
      ]) {
        it(`ends the count, says why and can start again if the worker ${fault}`, async () => {
          await context.route('**/worker*.js', answer, { times: 1 });
          await page.getByLabel('In a worker').check();
          await click('Count primes');
          await page.locator('#primes', { hasText: 'The count has failed' }).waitFor();
          expect(await page.locator('#primes').textContent()).to.include(reason);
          await page.getByLabel('In a worker').uncheck();
          await page.getByLabel('In a worker').check();
          await countPrimes('in a worker');
          await shows('#primes', '348513 primes, counted in a worker.');
          complaints = complaints.filter((text) => !text.includes('out of tea'));
        });
      }

      it('cancels a count that waits for the worker when that is switched off', async () => {
        await context.route('**/worker*.js', () => {});
        await page.getByLabel('In a worker').check();
        await click('Count primes');
        await shows('#primes', 'Counting…');
        await page.getByLabel('In a worker').uncheck();
        await shows('#primes', 'The count was cancelled.');
        await countPrimes('on the page');
      });

      it('shows that a count runs, and lets the visitor leave it in silence', async () => {
        await page.getByLabel('In a worker').check();
        await click('Count primes');
        await shows('#primes', 'Counting…');
        await sleep(100);
        await pick('Queue');
        await sleep(1500);
      });

      it('fits long texts into 390 px, and takes back the note of a sign-out', async () => {
        await page.setViewportSize({ width: 390, height: 800 });
        await click('Sign out');
        await shows('#status', 'The application has signed out.');
        await add('N'.repeat(120), '9'.repeat(40));
        await click(`${'N'.repeat(120)} throws`);
        await click('Fire one');
        await page.getByLabel('Search for tea').fill('s'.repeat(200));
        await shows('#status', 'The bus is ready.');
        const tooWide = await page.evaluate(() =>
          [...document.querySelectorAll('html, section, app-listener-card, ol')]
            .filter((each) => each.scrollWidth > each.clientWidth)
            .map((each) => each.tagName),
        );
        expect(tooWide).to.deep.equal([]);
      });

      it('announces a sign-out, and shows it at 390 px wherever the page is scrolled to', async () => {
        await page.setViewportSize({ width: 390, height: 600 });
        await click('Sign out');
        await shows('#status[role=status]', 'The application has signed out.');
        for (const end of ['header', 'footer']) {
          await page.locator(end).scrollIntoViewIfNeeded();
          const { y, height } = await page.locator('#status').boundingBox();
          expect(y, `at the ${end}`).to.be.within(0, 600 - height);
        }
      });

      it('leaves inspect out of the build', () => expect(hasInspect(folder)).to.equal(false));
    });
  }

  it('shows its events in the console of a development build', async () => {
    const folder = build('development', '--configuration=development');
    const [site, page] = [await serve(folder), await browser.newPage()];
    const lines = [];
    page.on('console', (message) => lines.push(`${message.type()} ${message.text()}`));
    await page.goto(site.url);
    const drawn = page.waitForEvent('console', (message) => message.text().includes('Warehouse'));
    await page.getByRole('button', { name: 'Fire one' }).click();
    await drawn.finally(() => site.close());
    expect([hasInspect(folder), lines.filter((line) => /^(error|warning)/.test(line))]).to.deep.equal([true, []]);
  });

  it('is rendered on the server with the result of an async listener, on the frame scheduler too', () => {
    const folder = build('server', '--configuration=server');
    for (const route of ['synchronous', 'frame']) {
      expect(readFileSync(join(folder, route, 'index.html'), 'utf8')).to.include('The bus is ready.');
    }
  });
});
