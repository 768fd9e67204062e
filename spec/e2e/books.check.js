// The application of the Angular guide: built for production, rendered on a server, and hydrated in Chromium.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { expect } from 'chai';
import { playground } from '../../scripts/packing.js';
import { MODES, ng } from './angular-builds.js';
import { launch } from './browser.js';

it("passes the Angular guide's own test", () => {
  expect(stripVTControlCharacters(ng('test', 'books', '--no-watch'))).to.match(/Tests +1 passed/);
});

for (const [mode, args] of Object.entries(MODES)) {
  describe(`the Angular guide's application, ${mode}`, () => {
    const [complaints, requests] = [[], []];
    let server, url, browser, page;
    const shows = (selector, text) => page.locator(selector, { hasText: text }).first().waitFor({ timeout: 10_000 });
    const click = (name) => page.getByText(name, { exact: true }).click();

    /** Angular takes these marks off once the application is stable and has replayed early events. */
    const hydration = () =>
      page.waitForFunction(() => !document.querySelector('[jsaction]'), null, { timeout: 10_000 });

    async function open(path) {
      await page.goto(url + path);
      await hydration();
      expect(await page.evaluate(() => 'Zone' in globalThis)).to.equal(mode === 'zone.js');
    }

    before(async () => {
      ng('build', 'books', '--output-path=dist/books', ...args);
      const host = fileURLToPath(new URL('host.js', import.meta.url));
      server = fork(host, [join(playground, 'dist/books/server/server.mjs')], { silent: true });
      server.stderr.on('data', (text) => complaints.push(`the server: ${text}`));
      [url] = await once(server, 'message');
      browser = await launch();
    });
    beforeEach(async () => {
      page = await browser.newPage();
      requests.length = 0;
      page.on('console', (message) => /status of 500/.test(message.text()) || complaints.push(message.text()));
      page.on('pageerror', (error) => complaints.push(error.message));
      page.on(
        'request',
        (request) => request.url().includes('/api/') && requests.push(request.url().slice(url.length)),
      );
    });
    afterEach(async () => {
      await page.close();
      expect(complaints.splice(0)).to.deep.equal([]);
    });
    after(async () => {
      await browser?.close();
      server?.kill();
    });

    it('is rendered behind its guard, while the idle timer runs', async () => {
      const response = await fetch(`${url}/shelf`, { signal: AbortSignal.timeout(8000) });
      expect(await response.text())
        .to.include('Ulysses')
        .and.include('Up to date.');
    });

    it('is rendered and hydrated while a pipeFrom holds a batch, which it gives up a minute later', async () => {
      await page.clock.install();
      await open('/');
      expect(await page.textContent('footer')).to.equal('0 actions');
      await page.clock.fastForward(61_000);
      await shows('footer', '1 actions');
    });

    it('leaves no spinner on when the transfer cache answers at once', async () => {
      await open('/shelf');
      expect([await page.textContent('#status'), requests]).to.deep.equal(['Up to date.', []]);
    });

    it('replays a click from before hydration', async () => {
      let release;
      const held = new Promise((resolve) => (release = resolve));
      await page.route('**/main*.js', (route) => held.then(() => route.continue()));
      await page.goto(`${url}/shelf`, { waitUntil: 'commit' });
      await click('☆ Dune');
      release();
      await shows('.book', '★ Dune');
    });

    it('shows the spinner for a slow answer, and lets the guard pass after it', async () => {
      await open('/');
      await click('Shelf');
      await shows('#status', 'Loading…');
      await shows('.book', 'Emma');
      expect(await page.textContent('#status')).to.equal('Up to date.');
    });

    it('lets the guard join a load that was asked for just before, or is asked for again', async () => {
      let release;
      const held = new Promise((resolve) => (release = resolve));
      await open('/');
      await page.route('**/api/books', (route) => held.then(() => route.continue()));
      await click('Shelf');
      await page.getByText('Notes').hover();
      await page.getByText('Shelf').hover();
      release();
      await shows('.book', 'Emma');
      expect(requests).to.deep.equal(['/api/books']);
    });

    it('lets a blank text cancel no search', async () => {
      await open('/');
      await page.getByLabel('Search').fill('du');
      await page.getByLabel('Search').fill(' ');
      await shows('output', 'Dune');
      expect(requests).to.deep.equal(['/api/books?q=du']);
    });

    it('turns back at the guard when the load fails', async () => {
      await open('/');
      await page.route('**/api/books', (route) => route.fulfill({ status: 500 }));
      await click('Shelf');
      await shows('#status', 'The server said no.');
      expect([page.url(), await page.locator('.book').count()]).to.deep.equal([`${url}/`, 0]);
    });

    it('searches once for a word, and again after a failure', async () => {
      await open('/');
      await page.getByLabel('Search').fill('?');
      await shows('output', 'The search failed.');
      await page.getByLabel('Search').clear();
      await page.getByLabel('Search').pressSequentially('emm');
      await shows('output', 'Emma');
      expect(requests).to.deep.equal(['/api/books?q=?', '/api/books?q=emm']);
    });

    it('stars at once, and rolls back only what the server refuses', async () => {
      await open('/shelf');
      await click('☆ Dune');
      await click('☆ Ulysses');
      await shows('.book', '★ Ulysses');
      await shows('#status', 'The server said no.');
      expect(await page.locator('.book').allInnerTexts()).to.deep.equal(['★ Dune', '☆ Emma', '☆ Ulysses']);
    });

    it("lets no double click past the dialog's veto", async () => {
      await open('/shelf');
      await page.getByText('Clear', { exact: true }).dblclick();
      await click('No');
      await page.getByRole('dialog').waitFor({ state: 'detached' });
      expect(await page.locator('.book').count()).to.equal(3);
      await click('Clear');
      await click('Yes');
      await page.locator('.book').first().waitFor({ state: 'detached' });
    });

    it("hands the idle timer's event down to the bus of a lazy route", async () => {
      await page.clock.install();
      await open('/');
      await click('Notes');
      await page.locator('textarea:enabled').waitFor();
      await page.clock.fastForward(301_000);
      await page.locator('textarea:disabled').waitFor({ timeout: 10_000 });
    });
  });
}
