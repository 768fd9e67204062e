import { AsyncLocalStorage } from 'node:async_hooks';
import { expect } from 'chai';
import { dispatchSettled, respond } from 'rx-jeve';
import { bridge, originOf, overPort } from 'rx-jeve/bridge';
import { NEVER } from 'rxjs';
import { until } from '../../support/bridge/contract.js';
import { create, join } from '../../support/bridge/pair.js';
import { ping, pong, range, record, sleep, throwing } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

describe('what comes over a bridge', () => {
  it('runs in no async context, unless metadata restores one', async () => {
    const [storage, near, log] = [new AsyncLocalStorage(), create(), []];
    const metadata = {
      capture: () => ({ user: storage.getStore() }),
      restore: ({ user }, run) => storage.run(user, run),
    };
    for (const options of [{}, { metadata }]) {
      const far = create();
      far.on(ping, () => sleep(1).then(() => log.push(storage.getStore())));
      storage.run('maker', () => join(near, far, { send: ping, ...options }, options));
    }
    await storage.run('sender', () => near.dispatchAsync(ping()));
    expect(log).to.deep.equal([undefined, 'sender']);
  });

  for (const [what, restore, hasRun] of [
    ['throws', throwing(new Error('no')), false],
    ['does not call run', async () => {}, false],
    ['throws after run', (_, run) => run().then(throwing(new Error('no'))), true],
  ]) {
    it(`is reported if restore ${what}`, async () => {
      const [near, far] = [create(), create()];
      const heard = record(far.observe(ping));
      const errors = record(
        join(near, far, { send: ping }, { metadata: { restore } })[1].errors$,
        ({ message }) => message,
      );
      expect([(await dispatchSettled(near, ping())).ok, heard.length > 0]).to.deep.equal([hasRun, hasRun]);
      expect(errors)
        .to.have.length(1)
        .and.match(/metadata.restore has failed/);
    });
  }

  it('keeps its metadata, its id, its answers and its cancellation when it is passed on', async () => {
    const [first, middle, last] = range(3).map(create);
    const [controller, log] = [new AbortController(), []];
    join(first, middle, {
      send: ping,
      receive: pong,
      metadata: { capture: () => ({ a: '1', b: '1' }) },
      idOf: ({ payload }) => payload,
    });
    join(middle, last, { send: ping, receive: pong, metadata: { capture: () => ({ b: '2' }) }, idOf: () => 'other' });
    first.on(pong, () => {});
    respond(last, ping, (event, signal) => {
      if (event.payload === 'quick') return pong(originOf(event));
      signal.onabort = () => log.push('aborted');
      controller.abort();
      return NEVER;
    });
    const { answers } = await dispatchSettled(first, ping('quick'));
    expect(answers[0].payload).to.deep.include({ id: 'quick', metadata: { a: '1', b: '2' } });
    await dispatchSettled(first, ping('slow'), { signal: controller.signal });
    await until(() => log.length > 0);
  });

  it('is not held up by a far side that is away', async () => {
    const [sender, hub, third] = range(3).map(create);
    bridge(hub, overPort(closeAfter(new MessageChannel().port1)), { send: ping });
    join(sender, hub, { send: ping });
    join(hub, third, { send: ping });
    const heard = record(third.observe(ping));
    sender.dispatch(ping());
    await until(() => heard.length > 0, 2000);
  });

  it('is known again for only a short while where one bridge alone receives', async () => {
    const events = create();
    const heard = record(events.observe(ping));
    let endpoint;
    bridge(events, { connect: (given) => ((endpoint = given), { send() {}, close() {} }) }, { receive: ping });
    bridge(events, { connect: () => ({ send() {}, close() {} }) }, { send: pong });
    const receive = (id, ...via) => endpoint.receive({ type: 'ping', id: `${id}`, time: 0, via: ['far', ...via] });
    await Promise.all([...range(3000).map((id) => receive(id)), receive(2999, 'detour'), receive(0, 'detour')]);
    expect(heard).to.have.length(3001);
  });
});
