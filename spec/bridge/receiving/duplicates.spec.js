import { expect } from 'chai';
import { dispatchSettled, EventProvider, respond } from 'rx-jeve';
import { bridge, overPool, overPort } from 'rx-jeve/bridge';
import { payloadOf, ping, pong, range } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

describe('an event that comes by two bridges', () => {
  let near, far, heard;
  beforeEach(() => {
    [near, far] = range(2).map(() => closeAfter(EventProvider.createDefault()));
    heard = [];
    far.on(ping, ({ payload }) => void heard.push(payload));
  });

  /** Makes the sending end of a bridge, and returns a function that makes the receiving end. */
  function startRoute(options) {
    const { port1, port2 } = new MessageChannel();
    closeAfter(port1);
    bridge(near, overPort(port1), { send: ping, ...options });
    return () => bridge(far, overPort(port2), { receive: ping });
  }

  /** Sends `count` events over two routes, of which only the first is complete, and resolves when they have come. */
  async function sendOverFirst(count, options) {
    const [first, finishSecond] = [startRoute(options)(), startRoute(options)];
    const arrived = new Promise((resolve) => far.on(ping, ({ payload }) => payload === count - 1 && resolve()));
    for (const number of range(count)) near.dispatch(ping(number));
    await arrived;
    return { first, finishSecond };
  }

  for (const [ids, options] of Object.entries({
    'our own': {},
    'from idOf': { idOf: ({ payload }) => `${payload}` },
  })) {
    for (const count of [1, 1500]) {
      it(`is delivered once if the second is made after ${count} have come, with ids ${ids}`, async () => {
        const { finishSecond } = await sendOverFirst(count, options);
        finishSecond();
        await near.whenIdle();
        expect(heard).to.deep.equal(range(count));
      });
    }
  }

  it('is delivered once if the first has closed before the second is made', async () => {
    const { first, finishSecond } = await sendOverFirst(1);
    first.unsubscribe();
    near.setExceptionCallback(() => {});
    finishSecond();
    await near.dispatchAsync(ping('later'));
    expect(heard).to.deep.equal([0, 'later']);
  });

  it('is delivered again if it is dispatched again under its idOf, over a bridge that replaces the first', async () => {
    const options = { idOf: () => 'order 1' };
    const first = startRoute(options)();
    await near.dispatchAsync(ping('first try'));
    first.unsubscribe();
    near.setExceptionCallback(() => {});
    startRoute(options)();
    await near.dispatchAsync(ping('second try'));
    expect(heard).to.deep.equal(['first try', 'second try']);
  });
});

describe('an answer with an id from idOf', () => {
  let near, far;
  beforeEach(() => {
    [near, far] = range(2).map(() => closeAfter(EventProvider.createDefault()));
    respond(far, ping, ({ payload }) => pong(payload));
  });

  function startPool() {
    const { port1, port2 } = new MessageChannel();
    bridge(far, overPort(closeAfter(port2)), { receive: ping, send: pong, idOf: () => 'price 1' });
    return bridge(near, overPool([port1]), { send: ping, receive: pong });
  }

  it('reaches a new question, over a pool that replaces the first', async () => {
    const first = startPool();
    await dispatchSettled(near, ping(1));
    await first.drain();
    await startPool().whenOpen();
    expect((await dispatchSettled(near, ping(2))).answers.map(payloadOf)).to.deep.equal([2]);
  });

  it('is delivered once if it comes over two pools', async () => {
    await Promise.all(range(2).map(() => startPool().whenOpen()));
    expect((await dispatchSettled(near, ping(1))).answers.map(payloadOf)).to.deep.equal([1]);
  });
});
