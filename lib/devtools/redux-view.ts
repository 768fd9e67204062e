import { noop } from 'rxjs';
import { dataOf, plain } from './plain.js';
import type { TraceRecord } from './records.js';

const MAX_VALUES = 1000;

const rounded = (milliseconds: number): number => Math.round(milliseconds * 100) / 100;

interface Extension {
  connect(options: { name: string }): {
    init(state: unknown): void;
    send(action: { type: string }, state: unknown): void;
  };
}

/** Returns a function that lists a record in the Redux DevTools extension, or does nothing if there is none. */
export function connectRedux(): (record: TraceRecord, linked: number) => void {
  const extension = (globalThis as { __REDUX_DEVTOOLS_EXTENSION__?: Extension }).__REDUX_DEVTOOLS_EXTENSION__;
  if (!extension) return noop;
  const connection = extension.connect({ name: 'rx-jeve' });
  const totals = { events: 0, failures: 0 };
  connection.init({ ...totals });

  return ({ event, cause, waited, duration, outcome, notifications }, linked) => {
    totals.events++;
    totals.failures += notifications.filter((each) => each.outcome === 'failed').length;
    const action = {
      type: event.listenerClass.name,
      payload: dataOf(event, MAX_VALUES),
      outcome,
      cause: cause?.listenerClass.name,
      ...(linked > 0 && { linkedBuses: linked }),
      waited: rounded(waited),
      duration: rounded(duration),
      listeners: notifications.map(({ name, outcome, duration, error }) => ({
        name,
        outcome,
        duration: rounded(duration),
        error: plain(error, MAX_VALUES),
      })),
    };
    connection.send(action, { ...totals });
  };
}
