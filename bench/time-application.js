// Usage: time-application.js <scenario title> <contender>. Prints the nanoseconds for one outside dispatch in a mix
// like an application's: many types and classes, a few listeners each, nested dispatches, and a second bus.
import EventEmitter3 from 'eventemitter3';
import mitt from 'mitt';
import { BusEvent, EventProvider, eventType, listenerClass } from 'rx-jeve';
import { observeOn, queueScheduler, Subject } from 'rxjs';
import { timeOf } from './timing.js';
import { BATCH, createListener, takeTally } from './workload.js';

const [TYPES, CLASSES] = [200, 20];
const KINDS = Array.from({ length: TYPES + CLASSES }, (_, index) => index);

/** Each class is compiled on its own and has fields of its own, so that no two share a shape. */
const classesOver = (Base, superCall) =>
  KINDS.slice(TYPES).map((kind) =>
    new Function(
      'Base',
      `return class Event${kind} extends Base {
        constructor(value, token) { ${superCall}; this.field${kind} = ${kind}; this.value = value; }
      }`,
    )(Base),
  );

// Each contender returns `on(kind, listener)`, `send(kind, value)`, and the same pair for a second bus on the queue.
function withOurBus() {
  const events = EventProvider.createDefault();
  const second = EventProvider.configure().defaultStore().useQueueProvider().create();
  const tokens = KINDS.map((kind) => (kind < TYPES ? eventType(`type${kind}`) : listenerClass(`class${kind}`)));
  const classes = classesOver(BusEvent, 'super(null, token)');
  return {
    pathOf: (kind) => (kind < TYPES ? 'payload' : 'value'),
    on: (kind, listener) =>
      kind < TYPES ? events.on(tokens[kind], listener) : events.listeners().add(tokens[kind], { changed: listener }),
    send: (kind, value) =>
      kind < TYPES
        ? events.dispatch(tokens[kind](value))
        : events.dispatch(new classes[kind - TYPES](value, tokens[kind]), 'changed'),
    onSecond: (listener) => second.on(tokens[0], listener),
    sendSecond: (value) => second.dispatch(tokens[0](value)),
  };
}

function withPeer(on, emit) {
  const classes = classesOver(Object, 'super()');
  const second = new Subject();
  return {
    pathOf: () => 'value',
    on,
    send: (kind, value) => emit(kind, kind < TYPES ? { value } : new classes[kind - TYPES](value)),
    onSecond: (listener) => second.pipe(observeOn(queueScheduler)).subscribe(listener),
    sendSecond: (value) => second.next({ value }),
  };
}

function withEmitter(emitter) {
  const names = KINDS.map((kind) => `kind${kind}`);
  return withPeer(
    (kind, listener) => emitter.on(names[kind], listener),
    (kind, event) => emitter.emit(names[kind], event),
  );
}

function withSubjects() {
  const subjects = KINDS.map(() => new Subject());
  return withPeer(
    (kind, listener) => subjects[kind].subscribe(listener),
    (kind, event) => subjects[kind].next(event),
  );
}

const bus = {
  'rx-jeve': withOurBus,
  Subject: withSubjects,
  eventemitter3: () => withEmitter(new EventEmitter3()),
  mitt: () => withEmitter(mitt()),
}[process.argv[3]]();

const listenersOf = (kind) => 2 + (kind % 3);
const nests = (kind) => kind % 10 === 0;
for (const kind of KINDS) {
  for (let count = 0; count < listenersOf(kind); count++) bus.on(kind, createListener(bus.pathOf(kind)));
  if (nests(kind)) bus.on(kind, () => bus.send(kind + 1, 1));
}
bus.onSecond(createListener(bus.pathOf(0)));

// One in twenty goes to the second bus. 97 has no factor in common with the number of kinds, so all take part.
const plan = Array.from({ length: BATCH }, (_, index) => (index % 20 === 19 ? -1 : (index * 97) % KINDS.length));
const callsOf = (kind) => (kind < 0 ? 1 : listenersOf(kind) + (nests(kind) ? listenersOf(kind + 1) : 0));
const callsInBatch = plan.reduce((sum, kind) => sum + callsOf(kind), 0);

let batches = 0;
const nanoseconds = await timeOf(() => {
  batches++;
  for (let index = 0; index < BATCH; index++) {
    if (plan[index] < 0) bus.sendSecond(index);
    else bus.send(plan[index], index);
  }
});
if (takeTally().calls !== batches * callsInBatch) throw new Error('calls were lost');
console.log(nanoseconds / BATCH);
