// The rules of delivery, stated as plainly as possible. It shares no code with the library.
import { FUEL, usesFuel } from './programs.js';

/** Returns the call log that the rules predict for a provider with the given traits. */
export function runOnModel({ scripts, steps, limits, replays, watched }, { nests, immediate, parallel }) {
  const { maxCascadeDepth = Infinity, maxCascadeSize = Infinity, maxPending = Infinity } = limits;
  const [log, queue, made, promises, waiters, idle, begun, cascades] = [[], [], [], [], [], [], [], []];
  let live = [];
  let [closed, fuel, dispatched] = [false, FUEL, 0];

  const without = (doomed) => (live = live.filter((registration) => !doomed(registration)));
  const isBusy = () => !closed && queue.length + promises.length > 0;

  /** A delivery of `event`, caused by the delivery `from` if there is one. */
  function place(event, from) {
    const causes = from ? [from, ...from.causes] : [];
    const cascade = from?.cascade ?? cascades[cascades.push({ size: 1, awaited: new Set() }) - 1];
    cascade.cyclic ||= causes.some((cause) => cause.event.type === event.type);
    if (from?.hasWaited && !from.isRound) {
      from.isRound = true;
      cascade.startsAfresh ||= cascade.cyclic;
    }
    return { event, causes, cascade, told: 0, pending: 0 };
  }

  function answer(delivery, how) {
    if (delivery.open && how) log.push(`${how} answers ${delivery.event.id}`);
    delivery.open = false;
    delivery.cascade.awaited.delete(delivery);
  }

  function stop(delivery, how) {
    delivery.over ??= 'stopped';
    answer(delivery, how);
  }

  function reportLimit({ cascade, event }, listener) {
    if (cascade.limit !== 'unreported') return;
    cascade.limit = 'reported';
    log.push(`limit of ${listener} on ${event.id}`);
  }

  /** Returns whether the listener aborted the event. */
  function tell(delivery, registration) {
    const { listener } = registration;
    let ending;
    if (!registration.spent) {
      if (registration.once) {
        registration.spent = true;
        without((other) => other === registration);
      }
      log.push(`call ${listener} with ${delivery.event.id}`);
      for (const step of scripts[listener]) ending ??= perform(step, delivery);
    }
    if (ending === 'promise') {
      promises.push({ delivery, listener });
      delivery.pending++;
    }
    if (ending === 'throw') log.push(`failure of ${listener} on ${delivery.event.id}`);
    else if (ending !== 'abort') reportLimit(delivery, listener);
    return ending === 'abort';
  }

  /** Delivers as far as it can. Returns whether the event was aborted. */
  function advance(delivery) {
    const { event } = delivery;
    if (delivery.over) return false;
    if (!delivery.snapshot) {
      begun.push(delivery);
      delivery.snapshot = live
        .filter(({ type }) => type === event.type)
        .sort((a, b) => (a.priority ?? 0) - (b.priority ?? 0));
    }
    const waits = () => delivery.awaited && delivery.pending > 0;
    const stops = () => delivery.over || (parallel ? closed : event.handled || waits());
    while (delivery.told < delivery.snapshot.length && !stops()) {
      if (!tell(delivery, delivery.snapshot[delivery.told++])) continue;
      stop(delivery, 'abortion');
      return true;
    }
    if (delivery.over || waits() || (parallel && closed)) return false;
    if (watched && !closed) log.push(`output ${event.id}`);
    reportLimit(delivery, -1);
    delivery.over = 'delivered';
    answer(delivery, 'done');
    return false;
  }

  function drain() {
    while (queue.length && !closed) advance(queue.shift());
  }

  function passesLimit({ causes, cascade, awaited }) {
    if (cascade.limit) return true;
    if (nests) return causes.filter(({ over }) => !over).length > maxCascadeDepth;
    if (queue.length >= maxPending) return true;
    return (
      causes.length > 0 && (cascade.size >= maxCascadeSize || (awaited && cascade.awaited.size >= maxCascadeDepth))
    );
  }

  /** Returns what the call throws, if anything. */
  function dispatch({ type, awaited }, from) {
    const event = { type, id: dispatched++ };
    const delivery = Object.assign(place(event, from), { awaited, open: awaited });
    const { cascade } = delivery;
    if (awaited) waiters.push(delivery);
    if (closed) return answer(delivery, 'dropped');
    if (passesLimit(delivery)) {
      cascade.limit ??= 'unreported';
      stop(delivery, 'limit');
      return awaited ? undefined : 'limit';
    }
    if (from) cascade.size++;
    if (from && awaited) cascade.awaited.add(delivery);
    if (from ? !nests : !immediate) return void queue.push(delivery);
    return advance(delivery) && !awaited ? 'abort' : undefined;
  }

  function add(step, from) {
    const registration = made[made.push({ ...step }) - 1];
    const last = begun.findLast(({ event, over }) => event.type === step.type && over !== 'stopped');
    if (!closed) live.push(registration);
    if (!closed && replays && step.type === 1 && last) {
      const replay = place(last.event, from);
      tell(replay, registration);
      replay.over = 'delivered';
      if (!from && immediate) drain();
    }
    registration.returned = true;
  }

  function release({ promise, how }) {
    if (promises.length === 0) return;
    const [{ delivery, listener }] = promises.splice(promise % promises.length, 1);
    delivery.pending--;
    delivery.hasWaited = true;
    if (how === 'throw') log.push(`failure of ${listener} on ${delivery.event.id}`);
    if (how === 'abort') stop(delivery, 'abortion');
    if (delivery.awaited) advance(delivery);
  }

  function settle() {
    drain();
    for (const cascade of cascades) if (cascade.startsAfresh) Object.assign(cascade, { size: 1, startsAfresh: false });
    if (!isBusy()) idle.fill(true);
  }

  /** Returns how the step ends its listener, if it does. `from` is the delivery whose listener takes the step. */
  function perform(step, from) {
    const { op, type, listener } = step;
    if (op === 'throw' || op === 'abort' || op === 'promise') return op;
    if (from && usesFuel(step) && fuel-- <= 0) return;
    if (op === 'dispatch') return dispatch(step, from);
    if (op === 'add') add(step, from);
    if (op === 'handle') from.event.handled = true;
    if (op === 'idle') idle.push(!from && !isBusy());
    if (op === 'cancel' && waiters.at(-1 - step.waiter)) stop(waiters.at(-1 - step.waiter));
    if (op === 'clear') without((other) => other.type === type);
    if (op === 'unsubscribe') without((other) => other === made[step.handle] && other.returned);
    if (op === 'remove') {
      const earliest = live.find((other) => other.type === type && other.listener === listener);
      without((other) => other === earliest);
    }
    if (op === 'close') {
      [closed, live] = [true, []];
      for (const waiter of waiters) stop(waiter, 'dropped');
    }
  }

  for (const step of [...steps, { op: 'settle' }]) {
    if (step.op === 'settle' || step.op === 'release') {
      settle();
      if (step.op === 'release') release(step);
      settle();
      log.push(`idle: ${idle}`);
      continue;
    }
    const thrown = perform(step);
    if (immediate) drain();
    if (thrown) log.push(`${thrown === 'abort' ? 'abortion' : thrown} reached the caller`);
  }
  return [...log, made.map((registration) => !live.includes(registration))];
}
