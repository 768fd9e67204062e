import { format } from 'node:util';
import { expect } from 'chai';
import { DefaultListenerStore, EventProvider, eventType, link, SynchronousEventProvider } from 'rx-jeve';
import { inspect } from 'rx-jeve/devtools';
import { from } from 'rxjs';
import sinon from 'sinon';
import { ping, pong, range, sleep, throwing, UserAdded, Users } from '../support/fixtures.js';
import { closeAfter, takeWarned } from '../support/hooks.js';

describe('inspect', () => {
  let clock, printed, log;
  function create(options, step = 'useSynchronousProvider') {
    const choice = EventProvider.configure().defaultStore();
    const events = closeAfter(
      choice[step]()
        .exceptionCallback(() => {})
        .create(),
    );
    return Object.assign(events, { subscription: inspect(events, options) });
  }
  /** The reporter writes to the console too, so it is taken over only while the spec runs. */
  const spec = (title, body) =>
    it(title, async () => {
      clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
      printed = [];
      log = sinon.stub(console, 'log').callsFake((...args) => printed.push(format(...args)));
      try {
        await body();
      } finally {
        clock.runAll();
        log.restore();
        delete globalThis.__REDUX_DEVTOOLS_EXTENSION__;
      }
    });

  spec('says that an event went on to a linked bus, and not that it came back', () => {
    const [root, child] = [create(), create()];
    link(child, root, { inherit: true, bubble: true });
    root.dispatch(ping());
    expect(printed).to.deep.equal([
      '▸ ping · delivered in 0.0 ms, no listeners here, went on to a linked bus',
      '▸ ping · delivered in 0.0 ms, no listeners',
    ]);
  });

  function hostile() {
    const { proxy, revoke } = Proxy.revocable({}, {});
    revoke();
    const payload = {
      big: 1n,
      nan: NaN,
      run() {},
      proxy,
      when: new Date(0),
      map: new Map([[1, Symbol('s')]]),
      bytes: new Uint8Array(3),
    };
    Object.defineProperty(payload, 'trap', { enumerable: true, get: throwing('getter') });
    return Object.assign(payload, { self: payload });
  }

  for (const step of ['useSynchronousProvider', 'useAsapProvider']) {
    spec(`draws one tree of an event, its listeners and what they caused: ${step}`, async () => {
      const events = create(undefined, step);
      const validate = () => events.dispatch(new UserAdded('ada'));
      const sendMail = () => throwing(new Error('no address'))(events.dispatch(pong()));
      const fraudCheck = (event) => (event.handled = true);
      const warehouse = () => {};
      for (const listener of [validate, sendMail, fraudCheck, warehouse]) events.on(ping, listener);
      events.observe(Users, 'added').subscribe();
      events.dispatch(ping({ id: 1 }));
      await events.whenIdle();
      expect(printed.map((text) => text.split('\n'))).to.deep.equal([
        [
          '▸ ping {"id":1} · handled in 0.0 ms',
          '├─ ✓ validate · 0.0 ms',
          '│  └─ ▸ Users {"name":"ada"} · delivered in 0.0 ms',
          '│     └─ ✓ observe · 0.0 ms',
          '├─ ✗ sendMail · failed in 0.0 ms: Error: no address',
          '│  └─ ▸ pong · delivered in 0.0 ms, no listeners',
          '├─ ■ fraudCheck · handled it in 0.0 ms',
          '└─ – warehouse · skipped',
        ],
      ]);
    });
  }

  spec('does not let slow work hold back its tree, and draws it when it is over', async () => {
    const events = create();
    const slow = () => sleep(800);
    events.on(pong, slow);
    events.events$.subscribe((event) => ping.match(event) && events.dispatch(pong()));
    events.dispatch(ping());
    await clock.tickAsync(800);
    expect(printed).to.deep.equal([
      '▸ ping · delivered in 0.0 ms, no listeners\n└─ ▸ pong · not over yet',
      '▸ pong · delivered in 800 ms, caused by ping\n└─ ✓ slow · 800 ms',
    ]);
  });

  spec('draws 50 of a burst of 10,000, counts the rest, and then draws again', () => {
    const events = create();
    events.on(ping, ({ payload }) => payload % 1000 || throwing('boom')());
    for (const payload of range(10000)) events.dispatch(ping(payload));
    for (const index of range(100)) events.dispatch(eventType(`type${index}`)());
    clock.tick(500);
    events.dispatch(pong());
    const summary = printed[50].split('\n');
    expect([printed.length, summary.length]).to.deep.equal([52, 12]);
    expect([...summary.slice(0, 3), summary.at(-1)]).to.deep.equal([
      '… 10050 more events, not drawn',
      '   9941 × ping · delivered',
      '   9 × ping · delivered, with a failure',
      '   92 × others · delivered',
    ]);
  });

  spec('cuts a long list of listeners short, and a long payload', () => {
    const events = create();
    range(23).forEach((index) => events.on(ping, index === 22 ? throwing() : () => {}));
    events.dispatch(ping(range(1e5)));
    const lines = printed[0].split('\n');
    expect([lines.length, lines.at(-1)]).to.deep.equal([22, '└─ … 3 more: 2 ok, 1 failed']);
    expect(lines[0]).to.include(',18,"…"]');
  });

  spec('shows names and payloads as text, whatever they hold', () => {
    const events = create();
    const odd = eventType('50%c %s\n\u001b[2J');
    events.on(odd, throwing(hostile()));
    events.dispatch(odd(hostile()));
    expect(printed[0].split('\n')).to.have.length(2);
    expect(printed[0]).to.include(
      '▸ 50%c %s\\u000a\\u001b[2J {"big":"1n","nan":"NaN","run":"[function]","proxy":"[unread',
    );
  });

  spec('prints what it holds when it ends, and then nothing, with no timer left', () => {
    const events = create();
    range(51).forEach(() => events.dispatch(ping()));
    events.subscription.unsubscribe();
    events.dispatch(ping());
    expect([printed.length, printed.at(-1), clock.countTimers()]).to.deep.equal([
      51,
      '… 1 more events, not drawn\n   1 × ping · delivered',
      0,
    ]);
  });

  spec('sends JSON to the Redux extension, and does without one', () => {
    create({ redux: true }).dispatch(ping());
    const sent = [];
    const connection = {
      init: (state) => sent.push(state),
      send: (...args) => sent.push(JSON.parse(JSON.stringify(args))),
    };
    globalThis.__REDUX_DEVTOOLS_EXTENSION__ = { connect: () => connection };
    const events = create({ redux: true });
    events.on(ping, throwing(new Error('boom')));
    events.dispatch(ping(hostile()));
    const payload = {
      big: '1n',
      nan: 'NaN',
      run: '[function]',
      proxy: '[unreadable]',
      when: '1970-01-01T00:00:00.000Z',
      map: [[1, 'Symbol(s)']],
      bytes: '[3 bytes]',
      trap: '[getter]',
      self: '[cycle]',
    };
    const listeners = [{ name: '(anonymous)', outcome: 'failed', duration: 0, error: 'Error: boom' }];
    expect([printed, ...sent]).to.deep.equal([
      [],
      { events: 0, failures: 0 },
      [
        { type: 'ping', payload, outcome: 'delivered', waited: 0, duration: 0, listeners },
        { events: 1, failures: 1 },
      ],
    ]);
  });

  spec('stamps the event and each listener that ran on the timeline', () => {
    const timeStamp = sinon.stub(console, 'timeStamp');
    const events = create({ timeline: true, console: true });
    const stopper = (event) => (event.handled = clock.tick(3) > 0);
    for (const listener of [stopper, () => {}]) events.on(ping, listener);
    events.dispatch(ping());
    expect([printed.length, ...timeStamp.args]).to.deep.equal([
      1,
      ['ping (handled)', 0, 3, 'Events', 'rx-jeve', 'tertiary'],
      ['stopper (handled)', 0, 3, 'Listeners', 'rx-jeve', 'tertiary'],
    ]);
  });

  for (const [how, add] of Object.entries({
    on: (events) => events.on(ping, () => {}),
    observe: (events) => events.observe(ping).subscribe(),
    add: (events) =>
      events
        .listeners()
        .synchronizedView()
        .add(ping, () => {}),
  })) {
    spec(`warns once past maxListeners, with the place that added the most: ${how}`, () => {
      const events = create();
      range(200).forEach(() => events.on(ping, () => {}).unsubscribe());
      range(60).forEach(() => add(events));
      range(40).forEach(() => events.on(ping, () => {}));
      expect(takeWarned()).to.deep.equal([]);
      range(5).forEach(() => events.on(ping, () => {}));
      const place = `60 of them were added at ${how} \\(.*inspect.spec.js:\\d+:\\d+\\)`;
      expect(takeWarned())
        .to.have.length(1)
        .and.to.match(new RegExp(`ping has 101 listeners, more than maxListeners \\(100\\). ${place}`));
    });
  }

  spec('warns at the next dispatch for a source of the user’s, and not at all once it has ended', () => {
    const foreign = closeAfter(new SynchronousEventProvider({ get: () => from([() => {}, () => {}]), close() {} }));
    inspect(foreign, { console: false, maxListeners: 1 });
    range(2).forEach(() => foreign.dispatch(ping()));
    const events = create({ maxListeners: 1 });
    events.subscription.unsubscribe();
    range(2).forEach(() => events.on(pong, () => {}));
    expect(takeWarned()).to.deep.equal([
      'rx-jeve: ping has 2 listeners, more than maxListeners (1). Unsubscribe those that are no longer needed, or raise maxListeners.',
    ]);
  });

  it('refuses bad arguments', () => {
    expect(() => inspect(new DefaultListenerStore())).to.throw(TypeError, 'provider');
    for (const name of ['console', 'redux', 'timeline', 'maxListeners']) {
      expect(() => inspect(EventProvider.createDefault(), { [name]: 'yes' })).to.throw(TypeError, name);
    }
  });
});
