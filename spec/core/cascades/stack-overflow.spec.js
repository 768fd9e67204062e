import { expect } from 'chai';
import {
  AbstractEventProvider,
  DefaultListenerStore,
  DispatchLimitError,
  EventProvider,
  eventType,
  SequentialEvent,
  SynchronousEventProvider,
} from 'rx-jeve';
import { of, queueScheduler, switchMap } from 'rxjs';
import sinon from 'sinon';
import { inFullBuild, ping, pong, range, record, sleep, throwing, Users } from '../../support/fixtures.js';
import { closeAfter, takeLogged } from '../../support/hooks.js';
import { onEveryProvider, PROVIDERS } from '../../support/providers.js';

const fromDepth = (frames, work) => (frames === 0 ? work() : [fromDepth(frames - 1, work)][0]);
const overflow = () => [overflow()];

class AtOnceProvider extends AbstractEventProvider {
  schedule(deliver) {
    deliver();
  }
}

for (const Provider of [SynchronousEventProvider, AtOnceProvider]) {
  describe(`a cycle that fills the stack before maxCascadeDepth, on ${Provider.name}`, () => {
    let events, errors;
    beforeEach(() => {
      errors = [];
      const options = { exceptionCallback: (error) => errors.push(error), maxCascadeDepth: 100_000 };
      events = closeAfter(new Provider(new DefaultListenerStore(), options));
    });

    async function expectOneRefusalEachTime() {
      const probes = record(events.observe(pong));
      for (const round of [1, 2]) {
        events.dispatch(ping());
        events.dispatch(pong());
        expect([errors.length, probes.length]).to.deep.equal([round, round]);
        expect(errors.at(-1)).to.be.instanceOf(DispatchLimitError);
        expect(errors.at(-1).message).to.include('the cycle ping → ping exceeds the room on the call stack');
      }
      await sleep();
    }

    it('is refused through operators, and the subscription lives on', async () => {
      const subscription = events
        .observe(ping)
        .pipe(...range(3).map(() => switchMap((event) => of(event))))
        .subscribe(() => events.dispatch(ping()));
      await expectOneRefusalEachTime();
      expect([subscription.closed, errors[0].cause]).to.deep.equal([false, undefined]);
    });

    for (const frames of [50, 500, 2000]) {
      it(`is refused when two listeners dispatch again from ${frames} frames deep`, () => {
        range(2).forEach(() => events.on(ping, () => fromDepth(frames, () => events.dispatch(ping()))));
        return expectOneRefusalEachTime();
      });
    }

    it('is not blamed for a listener’s own overflow in a harmless cascade', () => {
      events.on(ping, ({ payload }) => (payload ? events.dispatch(ping(0)) : overflow()));
      events.on(ping, () => events.dispatch(pong()));
      const probes = record(events.observe(pong));
      events.dispatch(ping(1));
      expect([errors.map(({ name }) => name), probes.length]).to.deep.equal([['RangeError'], 2]);
    });
  });
}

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

onEveryProvider('a poll whose rounds each finish after a timer', (create) => {
  it('is no runaway, and leaves no timer', async () => {
    const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'setInterval', 'clearInterval'], loopLimit: 5000 });
    const { events, errors, log } = create({ maxCascadeSize: 10 });
    events.on(ping, () => sleep(1000));
    events.on(ping, () => log.push('round') && void events.events$);
    events.events$.subscribe(() => log.length < 300 && void events.dispatchAsync(ping()));
    const timersAtIdle = events.dispatchAsync(ping()).then(async () => (await events.whenIdle(), clock.countTimers()));
    await clock.runAllAsync();
    expect([log.length, errors, await timersAtIdle]).to.deep.equal([300, [], 0]);
  });
});

onEveryProvider('a limit error', (create) => {
  const [note, start] = [eventType('note'), eventType('start')];

  async function messageFor(limits, connect) {
    const { events, errors } = create(limits);
    connect((from, ...types) => events.on(from, () => types.forEach((type) => events.dispatch(type()))));
    events.dispatch(start());
    await events.whenIdle();
    return errors[0].message;
  }

  it('shows the cycle, and neither its way in nor a bystander', async () => {
    for (const limit of range(4).map((step) => 20 + step)) {
      const message = await messageFor({ maxCascadeDepth: limit, maxCascadeSize: limit }, (connect) => {
        connect(start, ping);
        connect(ping, note, pong);
        connect(pong, note, ping);
      });
      expect(message)
        .to.match(/^the cycle ping → pong → ping exceeds \w+ \(2\d\)\./)
        .and.include(inFullBuild('Make one of its listeners stop'));
    }
  });

  it('shows a longer cycle in its order', async () => {
    const message = await messageFor({ maxCascadeDepth: 9, maxCascadeSize: 9 }, (connect) => {
      [start, ping, pong].forEach((type, index, all) => connect(type, all[(index + 1) % 3]));
    });
    expect(message).to.include('start → ping → pong → start');
  });

  it('names the event and the option where there is no cycle', async () => {
    const message = await messageFor({ maxCascadeDepth: 1, maxCascadeSize: 2 }, (connect) => {
      connect(start, ping);
      connect(ping, pong);
    });
    expect(message).to.match(
      inFullBuild(
        /^dispatch of pong exceeds (\w+) \(\d\)\. Dispatch fewer events at once, or raise \1\.$/,
        /^dispatch of pong exceeds \w+ \(\d\)\.$/,
      ),
    );
  });
});

describe('a user’s own stack overflow', () => {
  for (const kind of PROVIDERS.filter(({ immediate }) => immediate)) {
    it(`inside a dispatch leaves the ${kind.name} provider and queueScheduler working`, async () => {
      const events = closeAfter(kind.make(new DefaultListenerStore(), { exceptionCallback() {} }));
      const log = [];
      events.on(ping, () => {});
      events.on(pong, () => log.push('bus'));
      // On the way back from a full stack, each dispatch has a little more room, and so fails at another place.
      function dispatchWithEveryRoom() {
        let done = 0;
        try {
          done = dispatchWithEveryRoom();
        } catch {
          // The stack is full.
        }
        if (done < 2000) events.dispatch(ping());
        return done + 1;
      }
      for (const round of range(5)) {
        fromDepth(round, dispatchWithEveryRoom);
        log.length = 0;
        queueScheduler.schedule(() => log.push('scheduler'));
        events.dispatch(pong());
        expect(log).to.deep.equal(['scheduler', 'bus']);
        await events.whenIdle();
      }
      takeLogged();
    });
  }
});

describe('a stack overflow in a nested dispatch', () => {
  it('is reported by a dispatch that has room', () => {
    const exceptionCallback = sinon.spy();
    const events = new SynchronousEventProvider(new DefaultListenerStore(), { exceptionCallback });
    const [overflow, { apply }] = [new RangeError('Maximum call stack size exceeded'), Reflect];
    events.on(ping, ({ payload }) => events.dispatch(pong(payload)));
    events.on(pong, ({ payload }) => throwing(payload)());
    sinon.replace(Reflect, 'apply', (...args) => (args[2].length > 1000 ? throwing(overflow)() : apply(...args)));
    for (const error of [overflow, 'plain']) events.dispatch(ping(error));
    expect(exceptionCallback.args.map(([, , { type }]) => type)).to.deep.equal(['ping', 'pong']);
  });
});
