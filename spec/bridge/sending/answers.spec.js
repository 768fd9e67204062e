import { expect } from 'chai';
import { dispatchSettled, EventProvider, respond } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import { NEVER } from 'rxjs';
import { until } from '../../support/bridge/contract.js';
import { deferred, payloadOf, ping, pong, range, record, sleep } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

function create() {
  const events = closeAfter(EventProvider.createDefault());
  events.setExceptionCallback(() => {});
  return events;
}

describe("a far responder's answer", () => {
  function join(near, far, farOptions, portOptions) {
    const { port1, port2 } = new MessageChannel();
    const served = bridge(far, overPort(port2, portOptions), { receive: ping, send: pong, ...farOptions });
    const connect = (events) => bridge(events, overPort(port1), { send: ping, receive: pong });
    closeAfter(port1);
    return { crossing: connect(near), served, connect };
  }

  it("fails its question if it passes the far side's maxPending", async () => {
    const [near, far] = [create(), create()];
    respond(far, ping, () => range(3).map((each) => pong(each)));
    join(near, far, { maxPending: 2 });
    const { ok, answers, notifications } = await dispatchSettled(near, ping());
    expect([ok, answers.map(payloadOf)]).to.deep.equal([false, [0, 1]]);
    expect(notifications[0].error.message).to.match(/answer was not sent.*maxPending/);
  });

  it('does not go to the next client of a far side that reconnects', async () => {
    const [first, second, far, work] = [create(), create(), create(), deferred()];
    const [started, heard] = [record(far.observe(ping)), record(second.observe(pong), payloadOf)];
    respond(far, ping, ({ payload }) => work.promise.then(() => pong(payload)));
    const { connect } = join(first, far, {}, { reconnect: true });
    first.dispatch(ping('first'));
    await until(() => started.length === 1);
    first.close();
    connect(second);
    second.dispatch(ping('second'));
    await until(() => started.length === 2);
    work.resolve();
    await second.whenIdle();
    expect(heard).to.deep.equal(['second']);
  });

  it('does not overtake its question if it comes from the background', async () => {
    const [near, far, log] = [create(), create(), []];
    respond(far, ping, () => sleep(5).then(() => pong()), { background: true });
    join(near, far);
    near.on(ping, () => sleep(60).then(() => log.push('question')));
    near.on(ping, () => void log.push('question again'));
    near.on(pong, () => void log.push('answer'));
    await near.dispatchAsync(ping());
    await until(() => log.length === 3);
    expect(log).to.deep.equal(['question', 'question again', 'answer']);
  });

  it('is still worked on when the sender of a plain dispatch closes', async () => {
    const [near, far, signals] = [create(), create(), []];
    respond(far, ping, (_, signal) => (signals.push(signal), NEVER));
    const { served } = join(near, far);
    near.dispatch(ping());
    await until(() => signals.length === 1);
    near.close();
    await until(() => served.closed);
    expect(signals[0].aborted).to.equal(false);
  });

  for (const [how, send, isCancelled] of [
    ['a plain dispatch', (events) => events.dispatch(ping()), false],
    ['a settled dispatch', (events) => void dispatchSettled(events, ping()), true],
  ]) {
    it(`to ${how} is ${isCancelled ? 'cancelled' : 'still worked on'} when a provider that passed it on closes`, async () => {
      const [first, middle, last, signals] = [create(), create(), create(), []];
      respond(last, ping, (_, signal) => (signals.push(signal), NEVER));
      join(first, middle);
      const { served } = join(middle, last);
      send(first);
      await until(() => signals.length === 1);
      middle.close();
      await until(() => served.closed);
      expect(signals[0].aborted).to.equal(isCancelled);
    });
  }
});
