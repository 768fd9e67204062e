// Usage: node --expose-gc --min-semi-space-size=128 weigh.js. Prints bytes of heap for each of several things.
import { EventProvider, eventType } from 'rx-jeve';
import { Subject } from 'rxjs';

const COUNT = 100_000;
const tick = eventType('tick');
const listeners = Array.from({ length: COUNT }, () => () => {});
const slots = listeners.map(() => null);
const alive = [];

/** The heap's growth for each call of `step`: what it keeps, or with `garbage` all that it allocates. */
function bytesPer(step, garbage) {
  globalThis.gc();
  const before = process.memoryUsage().heapUsed;
  for (let index = 0; index < COUNT; index++) step(index);
  if (!garbage) globalThis.gc();
  alive.push(step);
  return (process.memoryUsage().heapUsed - before) / COUNT;
}

const [crowded, quiet, subject] = [EventProvider.createDefault(), EventProvider.createDefault(), new Subject()];
const waiting = EventProvider.configure().defaultStore().useAsynchronousProvider().create();
const event = tick();
const dispatch = () => quiet.dispatch(event);
quiet.on(tick, () => {});
for (let round = 0; round < 5; round++) bytesPer(dispatch, true);

console.log(
  JSON.stringify({
    'Allocated by a synchronous dispatch, beside the event': bytesPer(dispatch, true),
    'An event': bytesPer((index) => (slots[index] = tick())),
    'A waiting event, beside the event': bytesPer(() => waiting.dispatch(event)),
    'A registration, beside the listener': bytesPer((index) => crowded.on(tick, listeners[index])),
    'A subscription to a `Subject`, beside the listener': bytesPer((index) => subject.subscribe(listeners[index])),
  }),
);
waiting.close();
