/* global spec */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { until } from '../support/bridge/contract.js';
import { launch, serve } from './browser.js';
import { buildSite } from './site.js';

describe('a bridge in Chromium', function () {
  this.timeout(30000);
  let browser, context, page, sites, other, complaints;
  before(async () => {
    const folder = buildSite('page', 'far');
    writeFileSync(join(folder, 'idle.js'), '');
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

  it('reports a worker that throws before its handshake, and goes on waiting for it', async () => {
    const outcome = await page.evaluate(async () => {
      const worker = new Worker('/far.js?throws&delay=100', { type: 'module' });
      worker.onerror = (event) => event.preventDefault();
      const near = spec.nearSide(spec.overPort(worker));
      return [await near.heard(), near.errors.map(({ message }) => /threw before.*too early/.test(message))];
    });
    expect(outcome).to.deep.equal([[], [true]]);
  });

  it('refuses a ServiceWorker', async () => {
    const refusal = await page.evaluate(async () => {
      const { installing } = await navigator.serviceWorker.register('/idle.js');
      return Promise.try(() => spec.overPort(installing)).catch(({ message }) => message);
    });
    expect(refusal).to.include('MessageChannel');
  });

  for (const name of ['worker', 'iframe']) {
    it(`with reconnect, serves one bridge after another in the ${name}`, async () => {
      const heard = await page.evaluate(
        async ([name, other]) => {
          const { transport } = spec.STARTS[name](other, name === 'worker' ? 'reconnect' : { reconnect: '' });
          const heard = [];
          for (const mount of [1, 2, 3]) {
            const near = spec.nearSide(transport);
            near.echo(mount);
            heard.push(...(await near.heard()));
            await near.crossing.drain();
          }
          return heard;
        },
        [name, other],
      );
      expect(heard).to.deep.equal([1, 2, 3]);
    });
  }

  it('carries what an iframe dispatches as it is left', async () => {
    const heard = await page.evaluate(async (other) => {
      const near = spec.nearSide(spec.STARTS.iframe(other, { farewell: '' }).transport);
      await near.ask('reload');
      return near.heard();
    }, other);
    expect(heard).to.deep.equal(['farewell']);
  });

  it('reaches a sandboxed iframe over a port', async () => {
    const heard = await page.evaluate(async (other) => {
      const { port1, port2 } = new MessageChannel();
      const frame = Object.assign(document.createElement('iframe'), {
        sandbox: 'allow-scripts',
        src: `${other}/far.html?port`,
      });
      frame.onload = () => frame.contentWindow.postMessage('port', '*', [port2]);
      document.body.append(frame);
      return spec.nearSide(spec.overPort(port1)).heard();
    }, other);
    expect(heard).to.deep.equal([]);
  });

  it("under zone.js, enters the zone for its own messages and for no stranger's", async () => {
    await page.addScriptTag({ path: fileURLToPath(import.meta.resolve('zone.js')) });
    const outcome = await page.evaluate(async (other) => {
      let entries = 0;
      const count =
        (method) =>
        (parent, _, ...args) => (entries++, parent[method](...args));
      const zone = globalThis.Zone.current.fork({
        name: 'app',
        onInvoke: count('invoke'),
        onInvokeTask: count('invokeTask'),
      });
      const near = zone.run(() => spec.nearSide(spec.STARTS.iframe(other).transport));
      const zones = [];
      near.events.on(spec.reply, () => void zones.push(globalThis.Zone.current.name));
      await near.heard();
      await spec.sleep(100);
      entries = 0;
      for (const data of ['text', { 'rx-jeve': 1, kind: 'hello', from: 'stranger' }]) postMessage(data, '*');
      await spec.sleep(100);
      return [entries, zones];
    }, other);
    expect(outcome).to.deep.equal([0, ['app']]);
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
        return [heard, near.statuses, near.errors.map(({ message }) => message)];
      },
      [other, sites[2].url],
    );
    expect(outcome).to.deep.equal([
      [],
      ['connecting', 'open', 'connecting'],
      [`bridge: the far window greets from ${sites[2].url}, and the option origin is ${other}. Correct one.`],
    ]);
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
    const connect = (tab) =>
      tab.evaluate(() => {
        globalThis.near = spec.nearSide(spec.overPort(new SharedWorker('/far.js', { type: 'module' }).port));
        return globalThis.near.crossing.whenOpen();
      });
    const statusesOfSecond = () =>
      page.evaluate(async () => (await globalThis.near.ask('report'), (await globalThis.near.heard())[0][1].join(' ')));
    beforeEach(async () => {
      second = await openPage();
      for (const tab of [page, second]) await connect(tab);
    });

    it('tells the worker when one is closed', async () => {
      await second.close();
      await until(async () => (await statusesOfSecond()) === 'connecting open closed');
    });

    it('tells the worker when one has died in the back/forward cache', async () => {
      await second.evaluate((url) => void setTimeout(() => location.assign(url)), `${other}/?elsewhere`);
      await until(async () => (await statusesOfSecond()).startsWith('connecting open connecting'));
      await second.close();
      await until(async () => (await statusesOfSecond()) === 'connecting open connecting closed');
    });

    for (const [how, leave] of Object.entries({
      'is closed': () => second.close({ runBeforeUnload: true }),
      reloads: () => second.reload(),
      'follows a link': () =>
        second.evaluate((url) => void setTimeout(() => location.assign(url)), `${other}/?elsewhere`),
    })) {
      it(`carries what one dispatches as it ${how}`, async () => {
        await second.evaluate(() => {
          for (const type of ['pagehide', 'visibilitychange']) {
            addEventListener(type, () => globalThis.near.events.dispatch(spec.request({ do: 'note', value: type })));
          }
        });
        await leave();
        const notes = () =>
          page.evaluate(async () => (await globalThis.near.ask('notes'), (await globalThis.near.heard())[0]));
        await until(async () => (await notes()).length === 2);
      });
    }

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
