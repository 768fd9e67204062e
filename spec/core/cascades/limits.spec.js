import { expect } from 'chai';
import {
  DefaultListenerStore,
  DispatchLimitError,
  EventProvider,
  eventType,
  link,
  SequentialEvent,
  SynchronousEventProvider,
} from 'rx-jeve';
import { asyncScheduler, queueScheduler } from 'rxjs';
import sinon from 'sinon';
import { create } from '../../support/bus.js';
import {
  payloadOf,
  ping,
  pong,
  range,
  record,
  rejectionOf,
  sleep,
  throwing,
  thrownBy,
  Users,
} from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';
import { onEveryProvider } from '../../support/providers.js';

const firstSentence = ({ message }) => message.split('.')[0];

const LIMITS = { maxCascadeDepth: 9, maxCascadeSize: 10 };

onEveryProvider('a cascade', (create, kind) => {
  const option = kind.nests ? 'maxCascadeDepth' : 'maxCascadeSize';

  /** Each way in which a cycle can be closed. `again` dispatches. */
  const CYCLES = {
    'a listener': (events, again) => events.on(ping, again),
    'an async listener': (events, again) => events.on(ping, async () => again()),
    'a listener that hides the error': (events, again) =>
      events.on(ping, () => {
        try {
          again();
        } catch {
          // Hidden on purpose.
        }
      }),
    observe: (events, again) => events.observe(ping).subscribe(again),
    events$: (events, again) => events.events$.subscribe((event) => ping.match(event) && again()),
    failures$(events, again) {
      events.on(ping, throwing('fuel'));
      events.failures$.subscribe(({ error }) => error === 'fuel' && again());
    },
    'the callback'(events, again, errors) {
      events.on(ping, throwing('fuel'));
      events.setExceptionCallback((error) => (error === 'fuel' ? again() : errors.push(error)));
    },
  };

  for (const [through, close] of Object.entries(CYCLES)) {
    for (const branches of [1, 3]) {
      it(`of ${branches} branches through ${through} ends with one report, each time`, async () => {
        const { events, errors } = create(LIMITS);
        const delivered = record(events.observe(ping, { priority: -1 }));
        close(events, () => range(branches).forEach(() => events.dispatch(ping())), errors);
        for (const round of [1, 2]) {
          events.dispatch(ping());
          await events.whenIdle();
          const reports = errors.filter((error) => error !== 'fuel');
          expect([delivered.length, reports.length]).to.deep.equal([10 * round, round]);
          expect(reports[0]).to.be.instanceOf(DispatchLimitError).and.instanceOf(RangeError);
          expect(reports[0].message).to.include(`the cycle ping → ping exceeds ${option} (${LIMITS[option]})`);
        }
        await sleep(0);
      });
    }
  }

  it('may reach the limit, and outside dispatches do not add up', async () => {
    const { events, errors, log } = create(LIMITS);
    events.on(ping, ({ payload }) => log.push(payload) && payload && events.dispatch(ping(payload - 1)));
    range(3).forEach(() => events.dispatch(ping(9)));
    await events.whenIdle();
    expect([log.length, errors]).to.deep.equal([30, []]);
  });

  it('blames the listener that hit the limit, and refuses the rest of the cascade', async () => {
    const { events, log } = create(LIMITS);
    const blamed = record(events.failures$, ({ listener }) => listener);
    const runaway = () => events.dispatch(ping());
    events.on(ping, runaway);
    events.on(ping, () => log.push(thrownBy(() => range(20).forEach(() => events.dispatch(pong())))), { priority: 1 });
    events.dispatch(ping());
    await events.whenIdle();
    expect(blamed).to.have.length(1);
    if (kind.nests) expect(blamed).to.deep.equal([runaway]);
    expect(new Set(log).size).to.equal(1);
  });

  it('is followed through awaited dispatches and the listeners after a promise', async () => {
    const { events, errors, log } = create(LIMITS);
    events.on(ping, async () => log.push('ping'));
    events.on(ping, () => events.dispatchAsync(ping()));
    await events.dispatchAsync(ping());
    expect([log.length, errors.map(({ name }) => name)]).to.deep.equal([10, ['DispatchLimitError']]);
  });

  it('refuses a limit that is no positive integer', () => {
    for (const name of kind.nests ? ['maxCascadeDepth'] : ['maxCascadeSize', 'maxPending']) {
      for (const bad of [0, -1, 1.5, NaN, '1', null]) expect(() => create({ [name]: bad })).to.throw(TypeError, name);
      expect(create({ [name]: Infinity }).events.canDispatch()).to.equal(true);
    }
  });
});

onEveryProvider(
  'maxPending',
  (create, kind) => {
    it('stops a branching cycle with one report, and delivers all that was accepted', async () => {
      const { events, errors, log } = create({ maxPending: 20 });
      let accepted = 1;
      events.on(ping, () => {
        log.push('ping');
        for (let branch = 0; branch < 2; branch++, accepted++) events.dispatch(ping());
      });
      events.dispatch(ping());
      await events.whenIdle();
      expect([log.length, errors.map(firstSentence)]).to.deep.equal([
        accepted,
        ['the cycle ping → ping exceeds maxPending (20)'],
      ]);
    });

    if (kind.immediate) return;
    it('refuses an outside dispatch to a full backlog, and takes more once that has drained', async () => {
      const { events, errors } = create({ maxPending: 2 });
      const seen = record(events.observe(ping), payloadOf);
      [1, 2].forEach((payload) => events.dispatch(ping(payload)));
      expect(() => events.dispatch(ping(3))).to.throw(DispatchLimitError, 'maxPending');
      expect(await rejectionOf(events.dispatchAsync(ping(4)))).to.be.instanceOf(DispatchLimitError);
      await events.whenIdle();
      await events.dispatchAsync(ping(5));
      expect([seen, errors]).to.deep.equal([[1, 2, 5], []]);
    });
  },
  (kind) => !kind.nests,
);

onEveryProvider(
  'awaited dispatches',
  (create) => {
    it('count as nested only until they are answered', async () => {
      const { events, errors, log } = create({ maxCascadeDepth: 3 });
      events.on(ping, ({ payload }) => log.push(payload) && payload && void events.dispatchAsync(ping(payload - 1)));
      events.on(pong, () => log.push('pong') && events.dispatchAsync(pong()));
      for (const event of [ping(9), pong()]) {
        events.dispatch(event);
        await events.whenIdle();
      }
      expect(log).to.deep.equal([...range(10).reverse(), ...Array(4).fill('pong')]);
      expect(errors.map(firstSentence)).to.deep.equal(['the cycle pong → pong exceeds maxCascadeDepth (3)']);
    });
  },
  (kind) => !kind.nests,
);

describe('the synchronous provider', () => {
  let events, errors;
  const create = (limits) => {
    errors = [];
    const exceptionCallback = (error) => errors.push(error);
    events = closeAfter(new SynchronousEventProvider(new DefaultListenerStore(), { exceptionCallback, ...limits }));
  };

  it('nests 200 dispatches by default', () => {
    create();
    events.on(ping, ({ payload }) => payload && events.dispatch(ping(payload - 1)));
    const reports = [200, 201].map((depth) => (events.dispatch(ping(depth)), errors.length));
    expect(reports).to.deep.equal([0, 1]);
  });

  it('gives a dispatch from a replayed handler its causes', () => {
    create();
    const state = eventType('state', { replay: true });
    const [replayed, root, echo, other] = [
      state(),
      ...range(2).map(() => new SequentialEvent(0, Users)),
      new SequentialEvent(0, pong),
    ];
    events.dispatch(replayed);
    events.listeners().add(Users, {
      go: () => events.on(state, () => [echo, other].forEach((event) => events.dispatch(event, 'go'))),
    });
    root.preventCascade();
    events.dispatch(root, 'go');
    expect(root.suppressed.map(({ event }) => event)).to.have.members([echo]);
    expect(other.cause).to.equal(replayed);
  });

  it('limits a cycle that runs through replays', () => {
    create({ maxCascadeDepth: 10 });
    const state = eventType('state', { replay: true });
    events.dispatch(state());
    events.on(ping, () => events.on(state, () => events.dispatch(ping()), { once: true }));
    events.dispatch(ping());
    expect(errors.map(String)).to.match(
      /^DispatchLimitError: the cycle ping → state → ping exceeds maxCascadeDepth \(10\)[^,]*$/,
    );
  });

  it('no longer suppresses for an event whose delivery is over', async () => {
    create();
    const root = new SequentialEvent(0, Users);
    const heard = record(events.observe(pong));
    events.listeners().add(Users, { go: () => void events.dispatchAsync(ping()) });
    events.on(ping, () => sleep());
    events.on(ping, () => events.dispatch(pong()));
    root.preventCascade(pong);
    events.dispatch(root, 'go');
    await events.whenIdle();
    expect([heard.length, root.suppressed]).to.deep.equal([1, []]);
  });

  it('reports a cycle through a second provider once for each cascade', () => {
    create({ maxCascadeDepth: 5 });
    const heard = [];
    const second = EventProvider.createDefault();
    second.setExceptionCallback((error) => heard.push(error));
    events.on(ping, () => range(2).forEach(() => second.dispatch(pong())));
    second.on(pong, () => events.dispatch(ping()));
    events.dispatch(ping());
    expect(errors).to.have.length(1);
    expect(heard).to.have.members([errors[0], errors[0]]);
  });
});

describe('the size of a cascade', () => {
  it('is not counted past a provider that allows endless ones', async () => {
    const clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const [queue, timers, plain] = [
      create({ maxCascadeSize: 3 }, queueScheduler),
      create({}, asyncScheduler),
      create(),
    ];
    link(timers.events, queue.events, { inherit: ping });
    link(plain.events, timers.events, { inherit: false });
    const heard = record(plain.events.observe(pong));
    timers.events.on(ping, () => range(10).forEach(() => plain.events.dispatch(pong())));
    queue.events.dispatch(ping());
    await clock.runAllAsync();
    expect([heard.length, timers.errors]).to.deep.equal([10, []]);
  });
});
