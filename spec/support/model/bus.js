import { AbortionException, DispatchLimitError, eventType } from 'rx-jeve';
import { Subject, takeUntil, tap } from 'rxjs';
import { deferred, range, throwing } from '../fixtures.js';
import { FUEL, TYPES, usesFuel } from './programs.js';

const kindOf = (error) =>
  error instanceof AbortionException ? 'abortion' : error instanceof DispatchLimitError ? 'limit' : 'failure';

/**
 * Runs a program on the library. Returns its call log, and last which handles ended up closed.
 *
 * @param settle - Runs all microtasks and timers that are due.
 */
export async function runOnBus({ scripts, steps, limits, replays, watched }, provider, storeKind, settle) {
  const [log, handles, promises, cancellations, idle] = [[], [], [], [], []];
  const types = range(TYPES).map((index) => eventType(`type${index}`, { replay: replays && index === 1 }));
  const store = storeKind.create();
  let [fuel, dispatched] = [FUEL, 0];

  const listeners = scripts.map((script, index) => (event) => {
    log.push(`call ${index} with ${event.payload}`);
    for (const step of script) {
      if (step.op === 'promise') return promises[promises.push(deferred()) - 1].promise;
      if (!usesFuel(step) || fuel-- > 0) OPERATIONS[step.op](step, event);
    }
  });
  const events = provider.make(store, {
    ...limits,
    exceptionCallback: (error, listener, event) =>
      log.push(`${kindOf(error)} of ${listeners.indexOf(listener)} on ${event.payload}`),
  });
  if (watched) events.events$.subscribe((event) => log.push(`output ${event.payload}`));

  function dispatchAwaited(event) {
    const cancelled = cancellations[cancellations.push(new Subject()) - 1];
    let answer = 'dropped';
    const observer = {
      next: () => (answer = 'done'),
      error: (error) => log.push(`${kindOf(error)} answers ${event.payload}`),
      complete: () => log.push(`${answer} answers ${event.payload}`),
    };
    events
      .dispatch$(event)
      .pipe(tap(observer), takeUntil(cancelled))
      .subscribe({ error() {} });
  }

  const OPERATIONS = {
    add({ type, listener, priority, once }) {
      const index = handles.push(undefined) - 1;
      handles[index] = events.on(types[type], listeners[listener], { priority, once });
    },
    remove: ({ type, listener }) => store.remove(types[type], listeners[listener]),
    unsubscribe: ({ handle }) => handles[handle]?.unsubscribe(),
    clear: ({ type }) => store.clearAll(types[type]),
    close: () => events.close(),
    dispatch: ({ type, awaited }) =>
      (awaited ? dispatchAwaited : (event) => events.dispatch(event))(types[type](dispatched++)),
    cancel: ({ waiter }) => cancellations.at(-1 - waiter)?.next(),
    idle() {
      const index = idle.push(false) - 1;
      events.whenIdle().then(() => (idle[index] = true));
    },
    handle: (_, event) => (event.handled = true),
    throw: throwing(undefined),
    abort: throwing(new AbortionException()),
  };

  async function settleAndLook() {
    await settle();
    log.push(`idle: ${idle}`);
  }

  for (const step of [...steps, { op: 'settle' }]) {
    if (step.op === 'settle') {
      await settleAndLook();
    } else if (step.op === 'release') {
      await settle();
      const [promise] = promises.splice(step.promise % promises.length, 1);
      if (step.how === 'ok') promise?.resolve();
      else promise?.reject(step.how === 'abort' ? new AbortionException() : undefined);
      await settleAndLook();
    } else {
      try {
        OPERATIONS[step.op](step);
      } catch (error) {
        if (kindOf(error) === 'failure') throw error;
        log.push(`${kindOf(error)} reached the caller`);
      }
    }
  }
  return [...log, handles.map(({ closed }) => closed)];
}
