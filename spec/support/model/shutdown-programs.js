// Generated programs in which parts are closed, drained, killed or cancelled while events are on their way.
// They take the library as an argument, so that they run on an earlier release too.
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { asapScheduler, queueScheduler, VirtualTimeScheduler } from 'rxjs';
import { manualTransport } from '../bridge/manual-transport.js';

const SIDES = ['parent', 'child'];
const side = fc.constantFrom(...SIDES);
const timing = fc.constantFrom('synchronous', 'queue', 'asap', 'manual');
const step = (kind, fields) => fc.record({ kind: fc.constant(kind), ...fields });
const steps = (...kinds) => fc.constantFrom(...kinds).map((kind) => ({ kind }));

const dispatch = step('dispatch', { side, how: fc.constantFrom('plain', 'settled', 'signalled', 'signalled') });
const ordinary = fc.oneof({ weight: 3, arbitrary: dispatch }, steps('finishWork', 'microtask', 'deliver'));
const disturbance = fc.oneof(
  ...['close', 'drain', 'removeListener'].map((kind) => step(kind, { side })),
  { weight: 5, arbitrary: steps('unsubscribeBridge', 'drainBridge', 'end', 'fail', 'fail', 'suspend', 'unlink') },
  { weight: 2, arbitrary: steps('abort') },
);
const recovery = steps('newBridge', 'newBridge', 'resume', 'microtask');
const some = fc.array(ordinary, { maxLength: 6 });

export const shutdownPrograms = fc.record({
  timings: fc.record({ parent: timing, child: timing }),
  echoes: fc.boolean(),
  maxConcurrency: fc.constantFrom(1, 2, Infinity),
  throwing: fc.constantFrom('nothing', 'nothing', 'transport', 'bridge', 'link'),
  steps: fc
    .array(fc.tuple(some, disturbance, some, recovery, some), { minLength: 1, maxLength: 2 })
    .map((phases) => phases.flat(2)),
});

const TEARDOWN_ERROR = new Error('a teardown has thrown');

/** Two buses that are linked both ways, each with a listener that does work, and a bridge on the parent. */
class World {
  /** One record for each dispatch, whose index is its payload. */
  dispatches = [];
  broken = new Set();
  buses = {};
  transports = [];
  /** The parts that the program has neither ended nor closed. A bridge that has died is still among them. */
  wanted = new Set([...SIDES.flatMap((name) => [name, `${name} listener`]), 'link']);
  #api;
  #program;
  #type;
  #scheduler = new VirtualTimeScheduler();
  #controller = new AbortController();
  #work = [];
  #bridges = [];
  #link;
  #waits = [];

  constructor(api, program) {
    this.#api = api;
    this.#program = program;
    this.#type = api.eventType('job');
    for (const name of SIDES) this.buses[name] = this.#createBus(name);
    this.#link = api.link(this.buses.child.events, this.buses.parent.events, { inherit: true, bubble: true });
    this.#link.add(this.#teardownOf('link'));
    this.newBridge();
  }

  dispatch({ side: name, how }) {
    const { events } = this.buses[name];
    const signal = how === 'signalled' ? this.#controller.signal : undefined;
    const record = { side: name, how, signal, due: new Set(this.wanted), started: [], finished: [], isTold: false };
    const event = this.#type(this.dispatches.push(record) - 1);
    if (how === 'plain') return events.dispatch(event);
    void this.#api.dispatchSettled(events, event, { signal }).then(({ ok }) => {
      record.isSettled = true;
      record.isTold = !ok;
    });
  }

  finishWork = () => this.#work.splice(0).forEach((finish) => finish());
  microtask = () => Promise.resolve();
  deliver = () => this.#scheduler.flush();
  suspend = () => this.transports.at(-1).endpoint.suspend();
  resume = () => this.transports.at(-1).endpoint.open();
  fail = () => this.transports.at(-1).endpoint.fail('it has died.');

  abort() {
    const controller = this.#controller;
    this.#controller = new AbortController();
    controller.abort();
  }

  close({ side: name }) {
    this.#giveUp(name);
    try {
      this.buses[name].events.close();
    } finally {
      this.#checkClosed(name);
    }
  }

  /** Only the bus's own events are promised: it does not wait for those that a linked bus has yet to pass on. */
  drain({ side: name }) {
    this.#giveUp(name, (record) => record.side !== name);
    this.#giveUp('link');
    const closed = () => this.#checkClosed(name);
    this.#waitFor(this.#api.drain(this.buses[name].events).then(closed, closed));
  }

  removeListener({ side: name }) {
    this.#giveUp(`${name} listener`);
    this.buses[name].listening.unsubscribe();
  }

  unlink() {
    this.#giveUp('link');
    this.#link.unsubscribe();
  }

  end() {
    const transport = this.transports.at(-1);
    if (!transport.isClosed) this.#giveUp('bridge');
    transport.endpoint.end('the far side has left.');
  }

  unsubscribeBridge() {
    this.#giveUp('bridge');
    this.#bridges.at(-1).unsubscribe();
  }

  drainBridge() {
    this.#giveUp('bridge', (record) => record.side !== 'parent');
    this.#waitFor(this.#bridges.at(-1).drain());
  }

  newBridge() {
    if (this.transports.at(-1)?.isClosed === false || !this.wanted.has('parent')) return;
    const { echoes } = this.#program;
    const transport = manualTransport({ echoes, onClose: this.#teardownOf('transport') });
    const crossing = this.#api.bridge(this.buses.parent.events, transport, { send: this.#type, receive: this.#type });
    crossing.errors$.subscribe();
    crossing.add(this.#teardownOf('bridge'));
    this.transports.push(transport);
    this.#bridges.push(crossing);
    this.wanted.add('bridge');
    // A child may have had an event that the parent has yet to deliver, and that now comes back from the stream.
    for (const record of this.dispatches) record.mayRepeat ||= echoes && record.side === 'child';
  }

  /** Lets all that can end do so. */
  async comeToRest() {
    for (let quietTurns = 0; quietTurns < 2;) {
      this.resume();
      await nextTurn();
      quietTurns = this.#work.length + this.#scheduler.actions.length === 0 ? quietTurns + 1 : 0;
      this.deliver();
      this.finishWork();
    }
    if (this.#waits.some(({ isOver }) => !isOver)) this.broken.add('a drain never ends');
  }

  #createBus(name) {
    const schedulers = { queue: queueScheduler, asap: asapScheduler, manual: this.#scheduler };
    const events = this.#api.createEventBus({
      scheduler: schedulers[this.#program.timings[name]],
      exceptionCallback: (error, listener, { payload }) => (this.dispatches[payload].hasFailed = true),
    });
    const bus = { events, running: new Set(), hasCompleted: false };
    events.events$.subscribe({ complete: () => (bus.hasCompleted = true) });
    const work = async ({ payload }, signal) => {
      const record = this.dispatches[payload];
      const isFromStream = this.transports.some(({ stored }) => this.#program.echoes && stored.includes(payload));
      if (record.signal?.aborted && !record.isSettled && !isFromStream) this.broken.add('cancelled work starts');
      record.started.push(name);
      bus.running.add(signal);
      await new Promise((resolve) => this.#work.push(resolve));
      bus.running.delete(signal);
      if (!signal.aborted) record.finished.push(name);
    };
    bus.listening = events.on(this.#type, work, { concurrency: 'merge', maxConcurrency: this.#program.maxConcurrency });
    return bus;
  }

  #teardownOf(part) {
    return () => {
      if (this.#program.throwing === part) throw TEARDOWN_ERROR;
    };
  }

  /** The program itself ends a part, and so knows that events under way may miss it. */
  #giveUp(part, isAffected = () => true) {
    this.wanted.delete(part);
    for (const record of this.dispatches.filter(isAffected)) record.due.delete(part);
  }

  #waitFor(promise) {
    const wait = { isOver: false };
    this.#waits.push(wait);
    promise.catch(expectTeardownError).finally(() => (wait.isOver = true));
  }

  #checkClosed(name) {
    const { hasCompleted, running } = this.buses[name];
    if (!hasCompleted || [...running].some(({ aborted }) => !aborted)) this.broken.add('a bus stays half closed');
  }
}

function expectTeardownError(error) {
  if (!String(error).includes(TEARDOWN_ERROR.message)) throw error;
}

const hasDoubles = (list) => new Set(list).size < list.length;

/** The rules that one dispatch has broken, once everything is at rest. */
function* judge(
  { side: origin, how, due, started, finished, isSettled, isTold, hasFailed, mayRepeat },
  isStored,
  echoes,
) {
  if (how !== 'plain' && !isSettled) yield 'a dispatch never settles';
  if (hasDoubles(started) && !mayRepeat) yield 'an event is doubled';
  if (isTold || hasFailed || !due.has(origin)) return;

  const reaches = (name) => due.has(name) && (name === origin || due.has('link'));
  if (reaches('parent') && due.has('bridge') && !isStored) yield 'an event is not sent, and nobody is told';
  // What a stream has stored is safe there. An event on its way to the stream is the parent's to keep.
  if (echoes && (isStored || !reaches('parent'))) return;
  for (const name of SIDES.filter((each) => reaches(each) && due.has(`${each} listener`))) {
    if (!finished.includes(name)) yield `the ${name} misses an event, and nobody is told`;
  }
}

/** Runs a program, and returns the rules that it has broken. */
export async function findBrokenRules(api, program) {
  const world = new World(api, program);
  const take = (each) => {
    try {
      return world[each.kind](each);
    } catch (error) {
      return expectTeardownError(error);
    }
  };
  for (const each of program.steps) {
    const pause = take(each);
    if (each.kind === 'microtask') await pause;
  }
  await world.comeToRest();
  const stored = world.transports.map((transport) => transport.stored);
  if (stored.some(hasDoubles)) world.broken.add('an event is sent twice');
  world.dispatches.forEach((record, id) => {
    for (const rule of judge(record, stored.flat().includes(id), program.echoes)) world.broken.add(rule);
  });
  for (const name of SIDES) take({ kind: 'close', side: name });
  await nextTurn();
  return [...world.broken];
}
