/* global spec */
import { expect } from 'chai';
import { casesFor, until } from '../support/bridge/contract.js';
import { launch, serve } from './browser.js';
import { buildSite } from './site.js';

const ANSWERS = { answers: true, order: true };
const TRANSPORTS = {
  worker: ANSWERS,
  sharedWorker: ANSWERS,
  iframe: { ...ANSWERS, isWindow: true },
  popup: { ...ANSWERS, isWindow: true },
  tab: { order: true },
};

describe('a bridge in Chromium', function () {
  this.timeout(30000);
  let browser, context, page, sites, other, complaints;
  before(async () => {
    const folder = buildSite('page', 'far');
    sites = await Promise.all([1, 2, 3].map(() => serve(folder)));
    other = sites[1].url;
    browser = await launch({ ignoreDefaultArgs: ['--disable-back-forward-cache'], channel: 'chromium' });
  });
  after(async () => {
    await browser?.close();
    sites?.forEach((site) => site.close());
  });
  async function openPage() {
    const opened = await context.newPage();
    await opened.goto(sites[0].url);
    return opened;
  }
  beforeEach(async () => {
    complaints = [];
    context = await browser.newContext();
    context.on(
      'console',
      (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()),
    );
    page = await openPage();
  });
  afterEach(async () => {
    await context.close();
    expect(complaints, 'the console').to.deep.equal([]);
  });

  for (const [name, traits] of Object.entries(TRANSPORTS)) {
    describe(name, () => {
      for (const { title } of casesFor(traits)) {
        it(title, () => page.evaluate((args) => spec.runContract(...args), [name, other, traits, title]));
      }
    });
  }

  for (const name of ['worker', 'iframe']) {
    for (const [late, query, ownDelay] of [
      ['far', { delay: 300 }, 0],
      ['near', {}, 500],
    ]) {
      it(`connects to the ${name} when the ${late} side is late`, async () => {
        const heard = await page.evaluate(
          async ([name, other, query, ownDelay]) => {
            const { transport } = spec.STARTS[name](other, name === 'worker' ? new URLSearchParams(query) : query);
            await spec.sleep(ownDelay);
            const near = spec.nearSide(transport);
            near.echo('early');
            return near.heard();
          },
          [name, other, query, ownDelay],
        );
        expect(heard).to.deep.equal(['early']);
      });
    }
  }

  it('outlives a throw in a worker, and notices one that closes itself or does not load', async () => {
    const outcome = await page.evaluate(async () => {
      const worker = new Worker('/far.js', { type: 'module' });
      worker.onerror = (event) => event.preventDefault();
      const [near, missing] = [worker, new Worker('/missing.js', { type: 'module' })].map((each) =>
        spec.nearSide(spec.overPort(each)),
      );
      const unloaded = missing.ask('echo');
      await near.ask('crash');
      await spec.sleep(100);
      const heard = await near.heard();
      await Promise.all([near.ask('exit'), unloaded]);
      return [heard, ...[near, missing].map(({ failures }) => failures.map(({ message }) => message))];
    });
    complaints = complaints.filter((text) => !text.includes('MIME type'));
    expect(outcome).to.deep.equal([
      [],
      ['bridging request: the far side died before it answered.'],
      ["bridging request: the worker's script did not load. Check its URL."],
    ]);
  });

  it('connects again after an iframe reloads, with the last replay event and what has waited', async () => {
    const outcome = await page.evaluate(async (other) => {
      const near = spec.nearSide(spec.STARTS.iframe(other, { delay: 100 }).transport);
      await near.events.dispatchAsync(spec.state('dark'));
      await near.ask('reload');
      near.echo('waited');
      return [await near.heard(), near.failures.map(({ code }) => code), near.statuses];
    }, other);
    expect(outcome).to.deep.equal([
      ['state dark', 'state dark', 'waited'],
      ['disconnected'],
      ['connecting', 'open', 'connecting', 'open'],
    ]);
  });

  it('hears neither another window of the right origin nor the right window at another origin', async () => {
    const outcome = await page.evaluate(
      async ([other, third]) => {
        const { transport, frame } = spec.STARTS.iframe(other);
        const near = spec.nearSide(transport);
        const greetings = [];
        addEventListener('message', ({ data, origin }) => data.kind === 'hello' && greetings.push(origin));
        await near.crossing.whenOpen();
        spec.addFrame(other);
        await spec.until(() => greetings.length === 2);
        const heard = await near.heard();
        frame.src = frame.src.replace(other, third);
        await spec.until(() => greetings.length === 3);
        await spec.sleep(100);
        return [heard, near.statuses, near.errors];
      },
      [other, sites[2].url],
    );
    expect(outcome).to.deep.equal([[], ['connecting', 'open', 'connecting'], []]);
  });

  it('takes no event from an impostor that knows the session', async () => {
    await page.evaluate(async (other) => {
      addEventListener('message', ({ data }) => data.kind === 'welcome' && (globalThis.session = data.from));
      globalThis.near = spec.nearSide(spec.STARTS.iframe(other).transport);
      await globalThis.near.crossing.whenOpen();
      await new Promise((resolve) => (spec.addFrame(other, { port: '' }).onload = resolve));
    }, other);
    const from = await page.evaluate(() => globalThis.session);
    for (const [index, frame] of page.mainFrame().childFrames().entries()) {
      const message = {
        'rx-jeve': 1,
        kind: 'events',
        from,
        first: 0,
        events: ['reply', `frame ${index}`, `id ${index}`, 0, ['far']],
      };
      await frame.evaluate((message) => parent.postMessage(message, '*'), message);
    }
    expect(await page.evaluate(() => globalThis.near.heard())).to.deep.equal(['frame 0']);
  });

  it('does not take a port to another origin, whose lock it cannot see, for dead', async () => {
    const outcome = await page.evaluate(async (other) => {
      const { port1, port2 } = new MessageChannel();
      const frame = spec.addFrame(other, { port: '' });
      frame.onload = () => frame.contentWindow.postMessage('port', other, [port2]);
      const near = spec.nearSide(spec.overPort(port1));
      await near.crossing.whenOpen();
      await spec.sleep(300);
      return [await near.heard(), near.statuses];
    }, other);
    expect(outcome).to.deep.equal([[], ['connecting', 'open']]);
  });

  describe('with two tabs on one shared worker', () => {
    let second;
    const join = (tab) =>
      tab.evaluate(() => {
        globalThis.near = spec.nearSide(spec.overPort(new SharedWorker('/far.js', { type: 'module' }).port));
        return globalThis.near.crossing.whenOpen();
      });
    const statusesOfSecond = () =>
      page.evaluate(async () => (await globalThis.near.ask('report'), (await globalThis.near.heard())[0][1].join(' ')));
    beforeEach(async () => {
      second = await openPage();
      for (const tab of [page, second]) await join(tab);
    });

    it('tells the worker when one is closed', async () => {
      await second.close();
      await until(async () => (await statusesOfSecond()) === 'connecting open closed');
    });

    it('tells the worker when one crashes', async () => {
      void (await context.newCDPSession(second)).send('Page.crash').catch(() => {});
      await until(async () => (await statusesOfSecond()) === 'connecting open closed');
    });
  });

  it('says goodbye for the back/forward cache, and connects again when the page comes back', async () => {
    await page.evaluate(async (elsewhere) => {
      const near = spec.nearSide(spec.STARTS.worker().transport);
      await near.events.dispatchAsync(spec.state('dark'));
      near.ask('hang');
      addEventListener('pageshow', async ({ persisted }) => {
        const outcome = [persisted, await near.heard(), near.failures.map(({ code }) => code), near.statuses];
        console.info(JSON.stringify(outcome));
      });
      setTimeout(() => location.assign(elsewhere), 100);
    }, `${other}/?elsewhere`);
    await page.waitForURL(/elsewhere/);
    const said = context.waitForEvent('console');
    await page.evaluate(() => void setTimeout(() => history.back(), 100));
    expect(JSON.parse((await said).text())).to.deep.equal([
      true,
      ['state dark', 'state dark'],
      ['disconnected'],
      ['connecting', 'open', 'connecting', 'open'],
    ]);
  });
});
