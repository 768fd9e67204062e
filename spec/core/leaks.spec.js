import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { DefaultListenerStore, eventType, ScheduledEventProvider, SynchronousEventProvider } from 'rx-jeve';
import { inspect } from 'rx-jeve/devtools';
import { asyncScheduler, NEVER, Subject } from 'rxjs';
import sinon from 'sinon';
import { ping, sleep, throwing, UserEvent, Users } from '../support/fixtures.js';
import { closeAfter } from '../support/hooks.js';
import { onEveryProvider } from '../support/providers.js';

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

/**
 * Runs `scenario`, which names objects to `watch`, and returns the names of those that are still alive afterwards.
 * A compilation in the background holds on to the objects that it specialises for, so one collection proves nothing
 * about a survivor: it collects again while more than the `expected` number are left. A real leak outlasts every try.
 */
async function survivorsOf(expected, scenario) {
  const references = new Map();
  await scenario((name, object) => (references.set(name, new WeakRef(object)), object));
  let survivors = [...references.keys()];
  for (let tries = 0; tries < 100 && survivors.length > expected; tries++) {
    await sleep(tries);
    gc();
    survivors = survivors.filter((name) => references.get(name).deref());
  }
  return survivors;
}

onEveryProvider('memory', (create) => {
  it('lets go of removed listeners and finished subscriptions, although handles and signals live on', async () => {
    const { events, store } = create();
    const { signal } = new AbortController();
    const handles = [];
    const survivors = await survivorsOf(1, async (watch) => {
      handles.push(
        events.on(
          ping,
          watch('by handle', () => {}),
          { signal },
        ),
      );
      handles.push(
        events.on(
          ping,
          watch('once', () => {}),
          { once: true },
        ),
      );
      handles.push(store.add(Users, watch('cleared', { added() {} }), { signal }));
      events.on(
        ping,
        watch('still registered', () => {}),
      );
      const streams = [events.observe(ping, { signal }), events.events$, events.busy$, store.snapshots(Users)];
      const subscriptions = streams.map((stream, index) => watch(`subscription ${index}`, stream.subscribe()));
      watch('waiter', events.dispatch$(ping()).subscribe());
      events.dispatch(new UserEvent(), 'added');
      await events.whenIdle();
      [handles[0], ...subscriptions].forEach((subscription) => subscription.unsubscribe());
      store.clearAll(Users);
    });
    expect([survivors, handles.length, signal.aborted]).to.deep.equal([['still registered'], 3, false]);
  });

  it('lets go of delivered events, with their targets and callbacks', async () => {
    const { events, store } = create({ exceptionCallback() {} });
    const state = eventType('state', { replay: true });
    events.on(ping, async () => {});
    events.on(ping, throwing('boom'));
    store.add(Users, {});
    const survivors = await survivorsOf(1, async (watch) => {
      await events.dispatchAsync(watch('awaited', ping()));
      events.dispatch(watch('replaced', state()));
      events.dispatch(watch('kept for replay', state()));
      events.dispatch(watch('failed', ping()));
      events.dispatch(
        watch('last', new UserEvent()),
        watch('target', () => {}),
        { exceptionCallback: watch('callback', () => {}) },
      );
      await events.whenIdle();
    });
    expect(survivors).to.deep.equal(['kept for replay']);
  });

  it('lets go of everything on close', async () => {
    const { events } = create();
    const state = eventType('state', { replay: true });
    const survivors = await survivorsOf(0, async (watch) => {
      await events.dispatchAsync(watch('replay', state()));
      events.on(
        ping,
        watch('listener', () => {}),
      );
      events.dispatch(watch('queued', ping()));
      events.close();
    });
    expect(survivors).to.deep.equal([]);
  });
});

describe('a lane that never empties', () => {
  it('keeps no event whose job has ended, with three jobs open', async () => {
    const [events, works] = [closeAfter(new SynchronousEventProvider(new DefaultListenerStore())), []];
    events.on(ping, () => works[works.push(new Subject()) - 1], { concurrency: 'merge', maxConcurrency: 3 });
    const survivors = await survivorsOf(3, (watch) => {
      for (let index = 0; index < 4; index++) events.dispatch(ping());
      works.shift().complete();
      for (let index = 0; index < 2000; index++) {
        works.shift().complete();
        events.dispatch(watch(index, ping(index)));
      }
    });
    expect(survivors).to.deep.equal([1997, 1998, 1999]);
  });

  it('keeps no event that keepLatest has dropped behind a slow job', async () => {
    const [events, first] = [closeAfter(new SynchronousEventProvider(new DefaultListenerStore())), new Subject()];
    events.on(ping, ({ payload }) => (payload === 'first' ? first : NEVER), {
      concurrency: 'concat',
      keepLatest: true,
    });
    for (const name of ['first', 'slow']) events.dispatch(ping(name));
    first.complete();
    const survivors = await survivorsOf(1, (watch) => {
      for (let index = 0; index < 2000; index++) events.dispatch(watch(index, ping(index)));
    });
    expect(survivors).to.deep.equal([1999]);
  });
});

describe('inspect', () => {
  it('keeps no event of a burst', async () => {
    const events = closeAfter(new SynchronousEventProvider(new DefaultListenerStore()));
    // Not a stub, whose record of calls would hold the events.
    sinon.replace(console, 'log', () => {});
    inspect(events);
    events.on(ping, ({ payload }) => payload && events.dispatch(ping()));
    const survivors = await survivorsOf(0, (watch) => {
      for (let index = 1; index <= 10000; index++) events.dispatch(watch(index, ping(index)));
    });
    events.close();
    sinon.restore();
    expect(survivors).to.deep.equal([]);
  });
});

describe('a listener that dispatches again forever on the async provider', () => {
  it('holds constant memory, and meets no limit', () => {
    const clock = sinon.useFakeTimers();
    const events = closeAfter(new ScheduledEventProvider(new DefaultListenerStore(), asyncScheduler));
    let rounds = 0;
    events.on(ping, () => events.dispatch(ping(++rounds)));
    events.dispatch(ping());
    const heapAt = (round) => {
      for (let turn = rounds; turn < round; turn++) clock.next();
      gc();
      return process.memoryUsage().heapUsed;
    };
    const before = heapAt(5000);
    // Even one small object for each round would be 2 MB.
    expect(heapAt(65000) - before).to.be.below(1e6);
    expect(rounds).to.equal(65000);
  });
});
