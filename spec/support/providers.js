import {
  AbstractEventProvider,
  ParallelEventProvider,
  PriorityListenerStore,
  ScheduledEventProvider,
  SynchronousEventProvider,
} from 'rx-jeve';
import { animationFrameScheduler, asapScheduler, asyncScheduler, queueScheduler } from 'rxjs';
import { closeAfter } from './hooks.js';

class MicrotaskProvider extends AbstractEventProvider {
  schedule(deliver) {
    queueMicrotask(deliver);
  }
}

const scheduled = (scheduler) => (store, options) => new ScheduledEventProvider(store, scheduler, options);
const parallel = (scheduler) => (store, options) => new ParallelEventProvider(store, scheduler, options);

/** `immediate`: an outside dispatch is delivered inside the call. `nests`: so is one from a listener. */
export const PROVIDERS = [
  { name: 'synchronous', make: (...args) => new SynchronousEventProvider(...args), immediate: true, nests: true },
  { name: 'queue', make: scheduled(queueScheduler), immediate: true },
  { name: 'asap', make: scheduled(asapScheduler) },
  { name: 'async', make: scheduled(asyncScheduler) },
  { name: 'animationFrame', make: scheduled(animationFrameScheduler) },
  { name: 'parallel', make: parallel(undefined), parallel: true },
  { name: 'parallel (asap)', make: parallel(asapScheduler), parallel: true },
  { name: 'parallel (queue)', make: parallel(queueScheduler), parallel: true, immediate: true },
  { name: 'custom', make: (...args) => new MicrotaskProvider(...args) },
];

/**
 * Runs a suite on every provider that `applies` to. `create` makes one on a priority store, closes it after the
 * spec, and collects what its callback hears in `errors`.
 */
export function onEveryProvider(title, suite, applies = () => true) {
  for (const kind of PROVIDERS.filter(applies)) {
    const create = (options, store = new PriorityListenerStore()) => {
      const errors = [];
      const events = closeAfter(kind.make(store, { exceptionCallback: (error) => errors.push(error), ...options }));
      return { events, store, errors, log: [] };
    };
    describe(`${title}, on the ${kind.name} provider`, () => suite(create, kind));
  }
}
