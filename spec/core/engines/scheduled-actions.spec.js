import { format } from 'node:util';
import { expect } from 'chai';
import { DefaultListenerStore, ParallelEventProvider, ScheduledEventProvider } from 'rx-jeve';
import { queueScheduler, Subscription } from 'rxjs';
import sinon from 'sinon';
import { payloadOf, ping, range, record, sleep, throwing } from '../../support/fixtures.js';
import { closeAfter, takeLogged } from '../../support/hooks.js';

const create = (Provider, scheduler) => closeAfter(new Provider(new DefaultListenerStore(), scheduler));

/** A scheduler that runs an action when told to, even a cancelled one, and then closes it. */
function byHand() {
  const actions = [];
  return {
    actions,
    schedule(work) {
      const action = new Subscription();
      actions.push(() => (work(), action.unsubscribe()));
      return action;
    },
    step: () => actions.shift()(),
  };
}

describe('the parallel provider', () => {
  it('keeps 1,024 tasks on its scheduler at most', () => {
    const scheduler = byHand();
    const events = create(ParallelEventProvider, scheduler);
    range(2000).forEach(() => events.dispatch(ping()));
    expect(scheduler.actions).to.have.length(1024);
  });

  it('does nothing in a task that runs although it was cancelled', () => {
    const scheduler = byHand();
    const events = create(ParallelEventProvider, scheduler);
    const heard = record(events.events$);
    events.dispatch(ping());
    events.close();
    scheduler.step();
    expect(heard).to.deep.equal(['|']);
  });

  it('tells no listener out of turn when the promise of an earlier one settles', async () => {
    const scheduler = byHand();
    const events = create(ParallelEventProvider, scheduler);
    const second = sinon.spy();
    events.on(ping, async () => {});
    events.on(ping, second);
    const done = events.dispatchAsync(ping());
    scheduler.step();
    await sleep(0);
    expect(second.callCount).to.equal(0);
    scheduler.step();
    await done;
    expect(second.callCount).to.equal(1);
  });
});

describe('a scheduled provider', () => {
  it('does not take the end of an action that has run for its cancellation', () => {
    const scheduler = byHand();
    create(ScheduledEventProvider, scheduler).dispatch(ping());
    scheduler.step();
    expect(scheduler.actions).to.deep.equal([]);
  });

  it('does not ask again at the end of an action that has run inside schedule', () => {
    const action = new Subscription();
    const schedule = sinon.spy((work) => (work(), action));
    create(ScheduledEventProvider, { schedule }).dispatch(ping());
    action.unsubscribe();
    expect(schedule.callCount).to.equal(1);
  });

  it('logs a scheduler that throws once for a burst, and leaves a running queue as it is', async () => {
    const events = create(ScheduledEventProvider, { schedule: throwing('broken') });
    const [heard, order] = [record(events.events$, payloadOf), []];
    queueScheduler.schedule(() => {
      [1, 2].forEach((payload) => events.dispatch(ping(payload)));
      queueScheduler.schedule(() => order.push('inner'));
      order.push('outer');
    });
    await events.whenIdle();
    expect([heard, order]).to.deep.equal([
      [1, 2],
      ['outer', 'inner'],
    ]);
    expect(takeLogged().map((args) => format(...args)))
      .to.have.length(1)
      .and.to.match(/^rx-jeve: the scheduler threw.* broken$/);
  });
});

for (const Provider of [ScheduledEventProvider, ParallelEventProvider]) {
  describe(Provider.name, () => {
    it('throws a stack overflow in the queue scheduler at the caller, and loses neither event nor scheduler', async () => {
      const events = create(Provider, queueScheduler);
      const heard = record(events.events$, payloadOf);
      const flush = sinon.stub(queueScheduler, 'flush').callsFake(() => {
        queueScheduler._active = true;
        throw new RangeError('Maximum call stack size exceeded');
      });
      for (const payload of range(1100)) expect(() => events.dispatch(ping(payload))).to.throw(RangeError);
      flush.restore();
      events.dispatch(ping(1100));
      expect(heard).to.deep.equal(range(1101));
      await events.whenIdle();
    });

    for (const from of ['first', 'second']) {
      it(`answers a waiter before it starts on what that dispatches, if work runs at once from the ${from} task on`, () => {
        const atOnce = (work) => (work(), Subscription.EMPTY);
        const scheduler = from === 'first' ? { schedule: atOnce } : byHand();
        const events = create(Provider, scheduler);
        const log = [];
        events.on(ping, ({ payload }) => void log.push(payload));
        events.dispatch$(ping(1)).subscribe(() => (events.dispatch(ping(2)), log.push('answered')));
        if (from === 'second') {
          scheduler.schedule = atOnce;
          scheduler.step();
        }
        expect(log).to.deep.equal([1, 'answered', 2]);
      });
    }
  });
}
