import { expect } from 'chai';
import { AbstractEventProvider, DefaultListenerStore, DispatchLimitError, SynchronousEventProvider } from 'rx-jeve';
import { of, queueScheduler, switchMap } from 'rxjs';
import sinon from 'sinon';
import { ping, pong, range, record, sleep, throwing } from '../../support/fixtures.js';
import { closeAfter, takeLogged } from '../../support/hooks.js';
import { PROVIDERS } from '../../support/providers.js';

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
