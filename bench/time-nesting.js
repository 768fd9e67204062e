// Usage: time-nesting.js <scenario title> <contender>. Prints the nanoseconds for one outside dispatch that may set
// off others, or that passes by links which do not carry it.
import EventEmitter3 from 'eventemitter3';
import { EventProvider, eventType, link } from 'rx-jeve';
import { Subject } from 'rxjs';
import { SCENARIOS } from './scenarios.js';
import { timeOf } from './timing.js';
import { BATCH, createListener, takeTally } from './workload.js';

const [title, contender] = process.argv.slice(2);
const { shape, hasLogger } = SCENARIOS.find((each) => each.title === title);

/** How many types there are, how many listeners each has, which dispatch the next, and which comes from outside. */
const { size, listenersOf, nests, kindAt } = {
  mix: { size: 120, listenersOf: (kind) => 1 + (kind % 4), nests: (kind) => kind % 8 === 0, kindAt: (at) => at * 97 },
  chain: { size: 21, listenersOf: () => 1, nests: (kind) => kind < 20, kindAt: () => 0 },
  one: { size: 4, listenersOf: () => 1, nests: () => false, kindAt: (at) => at },
}[shape];
const kinds = Array.from({ length: size }, (_, kind) => kind);

let logged = 0;
const log = () => void logged++;

function withOurBus(children) {
  const events = EventProvider.createDefault();
  const types = kinds.map((kind) => eventType(`type${kind}`));
  const other = eventType('other');
  if (hasLogger) events.events$.subscribe(log);
  for (let child = 0; child < children; child++) link(EventProvider.createDefault(), events, { inherit: other });
  return {
    path: 'payload',
    on: (kind, listener) => events.on(types[kind], listener),
    send: (kind, value) => events.dispatch(types[kind](value)),
  };
}

const { path, on, send } = {
  'rx-jeve': () => withOurBus(shape === 'one' ? 1000 : 0),
  'no children': () => withOurBus(0),
  Subject() {
    const subjects = kinds.map(() => new Subject());
    const all = new Subject();
    all.subscribe(log);
    function sendAndLog(kind, value) {
      const event = { value };
      subjects[kind].next(event);
      all.next(event);
    }
    return {
      path: 'value',
      on: (kind, listener) => subjects[kind].subscribe(listener),
      send: hasLogger ? sendAndLog : (kind, value) => subjects[kind].next({ value }),
    };
  },
  eventemitter3() {
    const [emitter, names] = [new EventEmitter3(), kinds.map((kind) => `type${kind}`)];
    return {
      path: 'value',
      on: (kind, listener) => emitter.on(names[kind], listener),
      send: (kind, value) => emitter.emit(names[kind], { value }),
    };
  },
}[contender]();

for (const kind of kinds) {
  for (let count = 0; count < listenersOf(kind); count++) on(kind, createListener(path));
  if (nests(kind)) on(kind, () => void send(kind + 1, 1));
}

const plan = Array.from({ length: BATCH }, (_, at) => kindAt(at) % size);
const callsOf = (kind) => listenersOf(kind) + (nests(kind) ? callsOf(kind + 1) : 0);
const callsInBatch = plan.reduce((sum, kind) => sum + callsOf(kind), 0);

let batches = 0;
const nanoseconds = await timeOf(() => {
  batches++;
  for (let index = 0; index < BATCH; index++) send(plan[index], index);
});
if (takeTally().calls !== batches * callsInBatch) throw new Error('calls were lost');
const eventsOf = (kind) => 1 + (nests(kind) ? eventsOf(kind + 1) : 0);
const eventsInBatch = plan.reduce((sum, kind) => sum + eventsOf(kind), 0);
if (hasLogger && logged !== batches * eventsInBatch) throw new Error('events were not logged');
console.log(nanoseconds / BATCH);
