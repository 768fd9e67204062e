import { AbortionException, eventType } from 'rx-jeve';
import { range, throwing } from '../fixtures.js';
import { FUEL, TYPES } from './programs.js';

/** Runs a program on the library. Returns its call log, and last which handles ended up closed. */
export async function runOnBus({ scripts, steps }, provider, storeKind) {
  const log = [];
  const handles = [];
  const types = range(TYPES).map((index) => eventType(`type${index}`));
  const store = storeKind.create();
  let [fuel, dispatched] = [FUEL, 0];

  const listeners = scripts.map((script, index) => (event) => {
    log.push(`call ${index} with ${event.payload}`);
    for (const step of script) {
      if (!['dispatch', 'add'].includes(step.op) || fuel-- > 0) OPERATIONS[step.op](step, event);
    }
  });
  const events = provider.make(store, {
    exceptionCallback: (_, listener, event) =>
      log.push(`failure of ${listeners.indexOf(listener)} on ${event.payload}`),
  });
  events.events$.subscribe((event) => log.push(`output ${event.payload}`));

  const OPERATIONS = {
    add: ({ type, listener, priority, once }) =>
      handles.push(events.on(types[type], listeners[listener], { priority, once })),
    remove: ({ type, listener }) => store.remove(types[type], listeners[listener]),
    unsubscribe: ({ handle }) => handles[handle]?.unsubscribe(),
    clear: ({ type }) => store.clearAll(types[type]),
    close: () => events.close(),
    dispatch: ({ type }) => events.dispatch(types[type](dispatched++)),
    handle: (_, event) => (event.handled = true),
    throw: throwing(undefined),
    abort: throwing(new AbortionException()),
  };

  for (const step of [...steps, { op: 'settle' }]) {
    try {
      if (step.op === 'settle') await events.whenIdle();
      else OPERATIONS[step.op](step);
    } catch (error) {
      if (!(error instanceof AbortionException)) throw error;
      log.push('abortion reached the caller');
    }
  }
  return [...log, handles.map(({ closed }) => closed)];
}
