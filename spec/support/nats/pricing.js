// The service of the checks on request and reply. It runs in the test's process, in one of its own, and in a worker.
import { eventType, respond } from 'rx-jeve';
import { originOf } from 'rx-jeve/bridge';
import { concat, interval, map, NEVER, of, take, timer } from 'rxjs';

export const [wanted, priced, progressed] = ['wanted', 'priced', 'progressed'].map((name) => eventType(name));
/** What a worker tells its pool of its work. */
export const noted = eventType('noted');
export const CALLING = { send: wanted, receive: [priced, progressed] };
export const SERVING = { receive: wanted, send: [priced, progressed] };

function block(milliseconds) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

const ACTIONS = {
  echo: (value) => priced(value),
  wait: (milliseconds) => timer(milliseconds).pipe(map(() => priced(milliseconds))),
  pause: (value) => timer(20).pipe(map(() => priced(value))),
  count: (length) => concat(interval(20).pipe(take(length), map(progressed)), of(priced(length))),
  hang: () => concat(of(progressed('started')), NEVER),
  block: (milliseconds) => (block(milliseconds), priced(milliseconds)),
  crash: () => process.kill(process.pid, 'SIGKILL'),
  exit: () => process.exit(1),
  fail: (fields) => Promise.reject(Object.assign(new RangeError('no such article'), fields)),
  large: (length) => priced('x'.repeat(length)),
  origin: (_, event) => priced(originOf(event)),
  nothing() {},
};

/** A question that has the service `act` on `value`. */
export const ask = (act, value) => wanted({ act, value });

/** Answers the questions, and tells `note` of each that is `started` or `aborted`, with its value. */
export function servePrices(events, note = () => {}, options) {
  function answer(event, signal) {
    const { act, value } = event.payload;
    note('started', value);
    signal.addEventListener('abort', () => note('aborted', value));
    return ACTIONS[act](value, event);
  }
  return respond(events, wanted, answer, { concurrency: 'merge', ...options });
}
