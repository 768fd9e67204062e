// The rules of delivery, stated as plainly as possible. It shares no code with the library.
import { FUEL } from './programs.js';

/** Returns the call log that the rules predict for a provider with the given traits. */
export function runOnModel({ scripts, steps }, { nests, immediate, parallel }) {
  const log = [];
  const queue = [];
  const made = [];
  let live = [];
  let [closed, fuel, dispatched] = [false, FUEL, 0];

  const without = (doomed) => (live = live.filter((registration) => !doomed(registration)));

  /** Returns whether the event was aborted. */
  function deliver(event) {
    const snapshot = live
      .filter(({ type }) => type === event.type)
      .sort((a, b) => (a.priority ?? 0) - (b.priority ?? 0));
    for (const registration of snapshot) {
      if (parallel ? closed : event.handled) break;
      if (registration.spent) continue;
      if (registration.once) {
        registration.spent = true;
        without((other) => other === registration);
      }
      log.push(`call ${registration.listener} with ${event.id}`);
      let ending;
      for (const step of scripts[registration.listener]) ending ??= perform(step, event);
      if (ending === 'abort') return true;
      if (ending === 'throw') log.push(`failure of ${registration.listener} on ${event.id}`);
    }
    if (!closed) log.push(`output ${event.id}`);
    return false;
  }

  function drain() {
    while (queue.length && !closed) deliver(queue.shift());
  }

  function dispatch(type, nested) {
    const event = { type, id: dispatched++ };
    if (closed) return;
    if (nested ? !nests : !immediate) return void queue.push(event);
    const aborted = deliver(event);
    if (nested) return aborted ? 'abort' : undefined;
    drain();
    if (aborted) log.push('abortion reached the caller');
  }

  /** Returns 'throw' or 'abort' if the step ends its listener that way. */
  function perform(step, event) {
    const { op, type, listener } = step;
    if (op === 'throw' || op === 'abort') return op;
    if (event && (op === 'dispatch' || op === 'add') && fuel-- <= 0) return;
    if (op === 'dispatch') return dispatch(type, !!event);
    if (op === 'handle') event.handled = true;
    if (op === 'settle') drain();
    if (op === 'clear') without((other) => other.type === type);
    if (op === 'unsubscribe') without((other) => other === made[step.handle]);
    if (op === 'remove') {
      const earliest = live.find((other) => other.type === type && other.listener === listener);
      without((other) => other === earliest);
    }
    if (op === 'add') {
      made.push({ ...step });
      if (!closed) live.push(made.at(-1));
    }
    if (op === 'close') [closed, live] = [true, []];
  }

  for (const step of [...steps, { op: 'settle' }]) perform(step);
  return [...log, made.map((registration) => !live.includes(registration))];
}
