/* global spec */
import { expect } from 'chai';
import { casesFor } from '../support/bridge/contract.js';
import { launch, launchFirefox, serve } from './browser.js';
import { buildSite } from './site.js';

const BROADCAST = { order: true, concurrency: true };
const ANSWERS = { ...BROADCAST, answers: true };
const TRANSPORTS = {
  worker: { ...ANSWERS, deaths: true },
  pool: { ...ANSWERS, deaths: true, isPool: true },
  sharedWorker: { ...ANSWERS, deaths: true },
  iframe: { ...ANSWERS, isWindow: true },
  popup: { ...ANSWERS, isWindow: true },
  tab: BROADCAST,
};

for (const [browserName, start] of Object.entries({
  Chromium: () => launch({ channel: 'chromium' }),
  Firefox: launchFirefox,
})) {
  describe(`the contract of a bridge in ${browserName}`, function () {
    this.timeout(60000);
    const complaints = [];
    let browser, page, sites;
    before(async () => {
      const folder = buildSite('page', 'far');
      sites = await Promise.all([1, 2].map(() => serve(folder)));
      browser = await start();
      page = await browser.newPage();
      page.on('console', (message) => /^(error|warn)/.test(message.type()) && complaints.push(message.text()));
    });
    afterEach(() => expect(complaints.splice(0), 'the console').to.deep.equal([]));
    after(async () => {
      await browser?.close();
      sites?.forEach((site) => site.close());
    });

    for (const [name, traits] of Object.entries(TRANSPORTS)) {
      describe(name, () => {
        before(() => page.goto(sites[0].url));
        for (const { title } of casesFor(traits)) {
          it(title, () => page.evaluate((args) => spec.runContract(...args), [name, sites[1].url, traits, title]));
        }
      });
    }
  });
}
