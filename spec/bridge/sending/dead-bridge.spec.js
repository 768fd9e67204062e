import { expect } from 'chai';
import { dispatchSettled, drain, link, pipeEvents } from 'rx-jeve';
import { bridge } from 'rx-jeve/bridge';
import { asapScheduler, last, map, pipe, Subscription } from 'rxjs';
import { manualTransport } from '../../support/bridge/manual-transport.js';
import { create as createBus } from '../../support/bus.js';
import { payloadOf, ping, pong, record, rejectionOf, throwing } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

function connect(events, transportOptions, options = { send: ping, receive: ping }) {
  const transport = manualTransport(transportOptions);
  const crossing = bridge(events, transport, options);
  crossing.errors$.subscribe();
  return { crossing, stored: transport.stored, endpoint: transport.endpoint };
}

const isOk = async (events, event = ping()) => (await dispatchSettled(events, event)).ok;

onEveryProvider('a dead bridge', (create) => {
  it('fails what drain flushes', async () => {
    const { events, errors } = create();
    connect(events).endpoint.fail('gone');
    pipeEvents(
      events,
      pong,
      pipe(
        last(),
        map(() => ping()),
      ),
    );
    events.dispatch(pong());
    await drain(events);
    expect(errors.map(({ code }) => code)).to.deep.equal(['disconnected']);
  });

  it('fails the events from before its own drain, and then leaves', async () => {
    const { events, errors } = create();
    const { crossing, endpoint } = connect(events);
    endpoint.fail('gone');
    events.dispatch(ping());
    await crossing.drain();
    expect(errors.map(({ code }) => code)).to.deep.equal(['disconnected']);
    expect(events.listenerCount(ping)).to.equal(0);
  });

  it('that echoes keeps its events from the listeners, and leaves them to its successor', async () => {
    const { events } = create();
    const heard = record(events.observe(ping), payloadOf);
    connect(events, { echoes: true }).endpoint.fail('gone');
    expect(await isOk(events, ping('failed'))).to.equal(false);
    const { stored } = connect(events, { echoes: true });
    expect(await isOk(events, ping('sent'))).to.equal(true);
    await events.whenIdle();
    expect(stored).to.deep.equal(['sent']);
    expect(heard).to.deep.equal(['sent']);
  });

  it('goes on failing the types that its successor does not send', async () => {
    const { events } = create();
    connect(events, {}, { send: [ping, pong] }).endpoint.fail('gone');
    connect(events);
    expect(await isOk(events, ping())).to.equal(true);
    expect(await isOk(events, pong())).to.equal(false);
  });

  it('makes way for a successor that a subscriber of errors$ makes', async () => {
    const { events } = create();
    const { crossing, endpoint } = connect(events);
    crossing.errors$.subscribe(() => connect(events));
    endpoint.fail('gone');
    expect(await isOk(events)).to.equal(true);
    expect(events.listenerCount(ping)).to.equal(1);
  });

  it('fails an event whose delivery began before its successor was made', async () => {
    const { events } = create();
    events.on(ping, () => void connect(events), { once: true });
    connect(events).endpoint.fail('gone');
    expect(await isOk(events)).to.equal(false);
  });
});

describe('a dead bridge', () => {
  it('stays if the bridge that was to succeed it cannot be made', async () => {
    const { events } = createBus();
    connect(events).endpoint.fail('gone');
    expect(() => bridge(events, { connect: throwing(new Error('no')) }, { send: ping })).to.throw('no');
    expect(await isOk(events)).to.equal(false);
  });

  it('leaves at once at its own drain if no event is queued', () => {
    const { events } = createBus();
    const { crossing, endpoint } = connect(events);
    endpoint.fail('gone');
    void crossing.drain();
    expect(events.listenerCount(ping)).to.equal(0);
  });

  for (const dead of [0, 1]) {
    it(`that has lost its server fails an event, and keeps it from no ${dead ? 'older' : 'newer'} bridge that echoes`, async () => {
      const { events } = createBus();
      const bridges = [0, 1].map(() => connect(events, { echoes: true }));
      const heard = record(events.observe(ping), payloadOf);
      bridges[dead].endpoint.lose('gone');
      expect(await isOk(events, ping('order'))).to.equal(false);
      await events.whenIdle();
      expect(bridges[1 - dead].stored).to.deep.equal(['order']);
      expect(heard).to.deep.equal(['order']);
    });
  }

  it('fails nothing that another open bridge sends', async () => {
    const { events } = createBus();
    connect(events);
    connect(events).endpoint.fail('gone');
    expect(await isOk(events)).to.equal(true);
  });

  it('is reached by a teardown function in a parent subscription', async () => {
    const [{ events }, subscriptions] = [createBus(), new Subscription()];
    const { crossing, endpoint } = connect(events);
    subscriptions.add(() => crossing.unsubscribe());
    endpoint.fail('gone');
    subscriptions.unsubscribe();
    expect(await isOk(events)).to.equal(true);
  });

  it('is none if its transport calls end, even with a cause', async () => {
    const { events } = createBus();
    connect(events).endpoint.end('a client has left', new Error('reset'));
    expect(await isOk(events)).to.equal(true);
  });
});

describe("a linked child's own event, while it is queued on a scheduled parent", () => {
  function createFamily() {
    const [parent, child, grandchild] = [createBus({}, asapScheduler), createBus(), createBus()].map(
      ({ events }) => events,
    );
    link(child, parent, { inherit: true, bubble: true });
    link(grandchild, child, { inherit: true, bubble: true });
    const heard = [];
    for (const [name, events] of Object.entries({ parent, child, grandchild }))
      events.on(ping, () => void heard.push(name));
    return { parent, child, grandchild, heard };
  }

  for (const [how, send] of Object.entries({
    dispatch: (events) => events.dispatch(ping()),
    dispatchAsync: (events) => events.dispatchAsync(ping()),
    dispatchSettled: (events) => dispatchSettled(events, ping()),
  })) {
    it(`is heard once everywhere if the parent's echoing bridge closes, under ${how}`, async () => {
      const { parent, grandchild, heard } = createFamily();
      const { crossing } = connect(parent, { echoes: true });
      const sending = send(grandchild);
      crossing.unsubscribe();
      await Promise.all([sending, parent.whenIdle()]);
      expect(heard).to.deep.equal(['parent', 'child', 'grandchild']);
    });
  }
});

describe("a parent's event that is queued on a scheduled child", () => {
  it('is heard there although the parent gets an echoing bridge meanwhile', async () => {
    const [parent, child] = [createBus().events, createBus({}, asapScheduler).events];
    link(child, parent, { inherit: true, bubble: true });
    const heard = record(child.observe(ping), payloadOf);
    parent.dispatch(ping('early'));
    connect(parent, { echoes: true });
    await child.whenIdle();
    expect(heard).to.deep.equal(['early']);
  });
});

describe("a bridge whose transport's close throws", () => {
  it('rejects its drain with that error, and is closed', async () => {
    const { events } = createBus();
    const { crossing } = connect(events, { onClose: throwing(new Error('boom')) });
    expect((await rejectionOf(crossing.drain())).message).to.include('boom');
    expect(record(crossing.status$)).to.deep.equal(['closed', '|']);
  });
});
