import { DefaultListenerStore, ScheduledEventProvider, SynchronousEventProvider } from 'rx-jeve';
import { closeAfter } from './hooks.js';

/** A provider, synchronous unless it gets a scheduler, that closes after the spec. Its callback fills `errors`. */
export function create(options, scheduler) {
  const [errors, store] = [[], new DefaultListenerStore()];
  const settings = { exceptionCallback: (error) => errors.push(error), ...options };
  const events = scheduler
    ? new ScheduledEventProvider(store, scheduler, settings)
    : new SynchronousEventProvider(store, settings);
  return { events: closeAfter(events), errors };
}
