// What every contender is given to do, and the proof that it did it.

/** Events go round these four types. */
export const NAMES = ['created', 'updated', 'deleted', 'restored'];

/** Dispatches in one timed sample, which for a scheduled contender is one burst. */
export const BATCH = 1000;

const tally = { calls: 0, sum: 0 };
let compiled = 0;

/**
 * A listener that adds up the value at `path` in its event. Each is compiled from a source of its own: closures of
 * one function would let V8 inline them all at one call site, which no real program enjoys.
 */
export function createListener(path, asynchronous) {
  const source = `${asynchronous ? 'async' : ''} function listener${compiled++}(event) {
    tally.calls++;
    tally.sum = (tally.sum + event.${path}) | 0;
  }`;
  return new Function('tally', `return ${source}`)(tally);
}

/** How many calls the listeners have had, and the sum of their values. */
export const takeTally = () => ({ ...tally });

/** Throws unless each of `listeners` got each value of each of `batches`. */
export function checkArrivals(batches, listeners) {
  const expected = {
    calls: batches * BATCH * listeners,
    sum: Math.imul(batches * listeners, (BATCH * (BATCH - 1)) / 2),
  };
  if (tally.calls !== expected.calls || tally.sum !== expected.sum) {
    throw new Error(`calls were lost: expected ${JSON.stringify(expected)}, got ${JSON.stringify(tally)}`);
  }
}
