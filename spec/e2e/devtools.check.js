/* global spec */
import { expect } from 'chai';
import { launch, serve } from './browser.js';
import { buildSite } from './site.js';

describe('inspect in Chromium', () => {
  let browser, site, page;
  before(async () => {
    site = await serve(buildSite('page'));
    browser = await launch();
  });
  after(async () => {
    await browser?.close();
    site?.close();
  });
  beforeEach(async () => {
    page = await browser.newPage();
    await page.goto(site.url);
  });

  it('draws its tracks in a recorded trace', async () => {
    await browser.startTracing(page, { categories: ['devtools.timeline'] });
    await page.evaluate(async () => {
      const events = spec.EventProvider.createDefault();
      const saved = spec.eventType('saved');
      const upload = () => spec.sleep(30);
      spec.inspect(events, { timeline: true });
      events.on(saved, upload);
      await events.dispatchAsync(saved());
    });
    const { traceEvents } = JSON.parse(await browser.stopTracing());
    const stamps = traceEvents.filter(({ name }) => name === 'TimeStamp').map(({ args }) => args.data);
    expect(stamps.map(({ trackGroup, track, name }) => [trackGroup, track, name])).to.deep.equal([
      ['rx-jeve', 'Events', 'saved'],
      ['rx-jeve', 'Listeners', 'upload'],
    ]);
    // In microseconds. A timer never fires early by more than the clock's grain.
    for (const { start, end } of stamps) expect(end - start).to.be.above(25000);
  });

  it('finds the place of a leak in a bundle that holds the library too', async () => {
    const warned = page.waitForEvent('console');
    await page.evaluate(() => {
      const events = spec.EventProvider.createDefault();
      spec.inspect(events, { maxListeners: 1 });
      setTimeout(spec.leak, 0, events);
    });
    expect((await warned).text()).to.match(/reply has 2 listeners.* added at (\w+\.)?leak \(.*page\.js:\d+:\d+\)/);
  });
});
