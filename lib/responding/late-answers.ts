import { timer } from 'rxjs';
import { Cascade, neverYields } from '../cascades/cascade.js';
import { CascadeNode } from '../cascades/cascade-node.js';
import { limitError } from '../cascades/dispatch-limit-error.js';
import type { Delivery } from '../delivery/delivery.js';
import type { BusEvent } from '../events/bus-event.js';
import { nameOf } from '../support/text.js';
import { outsideZone } from '../support/zone.js';

/** Each holds a job and a promise, so a cycle that branches would exhaust a small heap before a million. */
const MAX_ROUNDS = 100_000;

/** The late answers in a cycle since the event loop last had a turn. */
interface Rounds {
  count: number;
  isRefused: boolean;
}

const roundsOf = /* @__PURE__ */ new WeakMap<Cascade, Rounds>();

/**
 * The place of an answer that comes after its question was delivered. It starts a cascade of its own, so that a
 * stream or a poll may go on for ever. It keeps the path, so that a cycle which never yields is still found: the
 * first answer past the limit throws, and the later ones get no place.
 */
export function forkCascade(question: Delivery, answer: BusEvent): CascadeNode | undefined {
  const { cascade: before, path } = question.requireNode();
  const rounds = roundsOf.get(before) ?? { count: 0, isRefused: false };
  if (rounds.isRefused) return undefined;
  const cascade = new Cascade();
  cascade.cycle = before.cycle;
  roundsOf.set(before, rounds).set(cascade, rounds);

  const root = new CascadeNode(question.event, cascade, path);
  const node = root.child(answer);
  root.end();
  if (cascade.cycle) {
    const limit = Math.min(MAX_ROUNDS, Math.max(question.host.maxCascadeSize ?? Infinity, 2));
    // Only from half way is it worth a timer to find out.
    if (++rounds.count === limit >> 1) outsideZone(() => timer(0).subscribe(() => (rounds.count = 0)));
    rounds.isRefused = rounds.count > limit;
    if (rounds.isRefused)
      throw limitError(neverYields(limit), nameOf(answer.listenerClass), cascade.cycle.describeLap());
  }
  return node;
}
