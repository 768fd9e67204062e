import { expect } from 'chai';
import { DefaultListenerStore, ParallelEventProvider, ScheduledEventProvider } from 'rx-jeve';
import {
  animationFrameScheduler,
  asapScheduler,
  asyncScheduler,
  queueScheduler,
  Subscription,
  VirtualTimeScheduler,
} from 'rxjs';
import { immediateProvider } from 'rxjs/internal/scheduler/immediateProvider';
import sinon from 'sinon';
import { payloadOf, ping, range, record, sleep, throwing, thrownBy } from '../../support/fixtures.js';
import { closeAfter, takeLogged } from '../../support/hooks.js';

/** Puts frames or microtasks under the spec's control. Returns a function that runs those now pending. */
function takeOver(scheduler) {
  const pending = new Map();
  let handles = 0;
  const request = (callback) => (pending.set(++handles, callback), handles);
  const cancel = (handle) => pending.delete(handle);
  if (scheduler === asapScheduler) immediateProvider.delegate = { setImmediate: request, clearImmediate: cancel };
  else Object.assign(globalThis, { requestAnimationFrame: request, cancelAnimationFrame: cancel });
  const turn = () => [...pending].forEach(([handle, callback]) => pending.delete(handle) && callback());
  return Object.assign(turn, { pending });
}

for (const Provider of [ScheduledEventProvider, ParallelEventProvider]) {
  describe(`${Provider.name} on a shared scheduler`, () => {
    function create(scheduler, options) {
      const events = closeAfter(new Provider(new DefaultListenerStore(), scheduler, options));
      const send = (...payloads) => payloads.forEach((payload) => events.dispatch(ping(payload)));
      return { events, send, seen: record(events.observe(ping), payloadOf) };
    }
    afterEach(() => {
      immediateProvider.delegate = undefined;
      delete globalThis.requestAnimationFrame;
      delete globalThis.cancelAnimationFrame;
    });

    for (const [name, scheduler] of Object.entries({ asapScheduler, animationFrameScheduler })) {
      it(`loses nothing when a neighbour on ${name} throws`, () => {
        const turn = takeOver(scheduler);
        const { send, seen } = create(scheduler);
        scheduler.schedule(throwing('neighbour'));
        send(1, 2);
        expect(thrownBy(turn)).to.equal('neighbour');
        turn();
        expect([seen, turn.pending.size]).to.deep.equal([[1, 2], 0]);
      });

      it(`loses nothing when neighbours on ${name} throw turn after turn`, async () => {
        const turn = takeOver(scheduler);
        const { send, seen } = create(scheduler);
        const neighbour = (left) => scheduler.schedule(() => throwing('neighbour')(left && neighbour(left - 1)));
        neighbour(3);
        send(1, 2);
        for (let turns = 0; turns < 4; turns++) {
          expect(thrownBy(turn)).to.equal('neighbour');
          await sleep(0);
        }
        turn();
        expect(seen).to.deep.equal([1, 2]);
      });

      it(`is not harmed when another provider closes in the middle of a flush of ${name}`, () => {
        const turn = takeOver(scheduler);
        const [closer, closed, survivor] = range(3).map(() => create(scheduler));
        closer.events.on(ping, () => {
          survivor.send('next turn');
          closer.send('dropped');
          [closer, closed].forEach(({ events }) => events.close());
        });
        [closer, closed, survivor].forEach(({ send }) => send(1));
        turn();
        turn();
        expect([closer.seen, closed.seen, survivor.seen]).to.deep.equal([[1, '|'], ['|'], [1, 'next turn']]);
        expect(turn.pending.size).to.equal(0);
      });

      it(`throws nothing into ${name}`, () => {
        const turn = takeOver(scheduler);
        const { events, send } = create(scheduler, { exceptionCallback: throwing('callback') });
        const neighbour = sinon.spy();
        events.on(ping, throwing('listener'));
        send(1);
        scheduler.schedule(neighbour);
        turn();
        expect([neighbour.callCount, takeLogged().length]).to.deep.equal([1, 1]);
      });
    }

    it('waits for the end of another library’s queue task', () => {
      const { send, seen } = create(queueScheduler);
      queueScheduler.schedule(() => {
        send(1, 2);
        seen.push('task done');
      });
      expect(seen).to.deep.equal(['task done', 1, 2]);
    });

    it('loses nothing when that task then throws', () => {
      const { send, seen } = create(queueScheduler);
      for (const payload of [1, 2]) {
        expect(thrownBy(() => queueScheduler.schedule(() => throwing('neighbour')(send(payload))))).to.equal(
          'neighbour',
        );
      }
      expect(seen).to.deep.equal([1, 2]);
    });

    it('loses nothing when a queue task that a listener started throws, and logs that', () => {
      const { events, send, seen } = create(queueScheduler);
      events.on(ping, ({ payload }) => payload === 1 && (queueScheduler.schedule(throwing('neighbour')), send(2)));
      send(1, 3);
      expect([seen, takeLogged().map(([, error]) => error)]).to.deep.equal([[1, 2, 3], ['neighbour']]);
    });

    it('loses nothing, and does not spin, when a virtual scheduler cancels everything', async () => {
      const scheduler = new VirtualTimeScheduler();
      const { send, seen } = create(scheduler);
      scheduler.schedule(throwing('neighbour'));
      send(1);
      expect(thrownBy(() => scheduler.flush())).to.equal('neighbour');
      await sleep(0);
      scheduler.flush();
      expect(seen).to.deep.equal([1]);
    });

    it('keeps order and a flat stack on a scheduler that runs work at once', () => {
      const { events, send, seen } = create({ now: Date.now, schedule: (work) => (work(), Subscription.EMPTY) });
      events.on(ping, ({ payload }) => payload < 19999 && send(payload + 1));
      send(0);
      expect(seen).to.deep.equal(range(20000));
    });

    it('uses a timer where there are no frames, and leaves the frame scheduler usable', async () => {
      const { events, send, seen } = create(animationFrameScheduler);
      send(1);
      expect(animationFrameScheduler.actions).to.deep.equal([]);
      await events.whenIdle();
      const turn = takeOver(animationFrameScheduler);
      send(2);
      turn();
      expect(seen).to.deep.equal([1, 2]);
    });

    it('stops at maxPending in a hidden tab, and delivers what it accepted when frames resume', () => {
      const turn = takeOver(animationFrameScheduler);
      const { send, seen } = create(animationFrameScheduler, { maxPending: 100 });
      expect(() => send(...range(200))).to.throw('maxPending');
      turn();
      expect(seen).to.deep.equal(range(100));
    });

    it('holds no timer when idle or closed', () => {
      const clock = sinon.useFakeTimers();
      const { events, send } = create(asyncScheduler);
      const counts = [() => send(1), () => clock.runAll(), () => send(2), () => events.close()].map(
        (step) => (step(), clock.countTimers()),
      );
      expect(counts).to.deep.equal([1, 0, 1, 0]);
    });

    it(
      Provider === ParallelEventProvider ? 'gives each listener a task of its own' : 'spends one action on a burst',
      () => {
        const scheduler = new VirtualTimeScheduler();
        const schedule = sinon.spy(scheduler, 'schedule');
        const { events, send, seen } = create(scheduler);
        events.on(ping, () => {});
        send(...range(50));
        scheduler.flush();
        expect([seen.length, schedule.callCount]).to.deep.equal([50, Provider === ParallelEventProvider ? 100 : 1]);
      },
    );

    it('refuses what is no scheduler', () => {
      for (const bad of [null, {}]) expect(() => create(bad)).to.throw(TypeError, 'scheduler');
    });
  });
}

// RxJS 7.8.0 fails this on both schedulers, and 7.8.1 on frames.
for (const [name, scheduler] of Object.entries({ asapScheduler, animationFrameScheduler })) {
  describe(`providers that share ${name}`, () => {
    afterEach(() => {
      immediateProvider.delegate = undefined;
      delete globalThis.requestAnimationFrame;
      delete globalThis.cancelAnimationFrame;
    });

    it('do not stall when they dispatch to each other', () => {
      const turn = takeOver(scheduler);
      const buses = range(3).map(() => closeAfter(new ScheduledEventProvider(new DefaultListenerStore(), scheduler)));
      const heard = buses.map((events) => record(events.events$, payloadOf));
      const toAll = (payload) => buses.forEach((events) => events.dispatch(ping(payload)));
      buses[0].on(ping, ({ payload }) => void (payload < 3 && toAll(payload + 1)));
      buses[0].dispatch(ping(0));
      range(10).forEach(turn);
      expect(heard).to.deep.equal([
        [0, 1, 2, 3],
        [1, 2, 3],
        [1, 2, 3],
      ]);
    });
  });
}
