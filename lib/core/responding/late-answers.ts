import { Cascade } from '../cascades/cascade.js';
import { CascadeNode } from '../cascades/cascade-node.js';
import { limitError } from '../cascades/dispatch-limit-error.js';
import { neverYields } from '../cascades/rounds.js';
import type { Delivery } from '../delivery/delivery.js';
import type { BusEvent } from '../events/bus-event.js';

/** Each holds a job and a promise, so a cycle that branches would exhaust a small heap before a million. */
const MAX_LATE_ANSWERS = 100_000;

/**
 * Places the answers of one job that come after their question was delivered. Each starts a cascade of its own, so that
 * a stream or a poll may go on for ever. It keeps the path, so that a cycle which blocks the thread is still found.
 */
export class LateAnswers {
  /** Whether the limit was reached before this job's first answer. Its own answers, a long list say, do not end it. */
  #beganPastLimit: boolean | undefined;

  /** The first answer that would take a cycle past the limit throws, and the later ones get no place. */
  place(question: Delivery, answer: BusEvent): CascadeNode | undefined {
    const { cascade: before, path } = question.requireNode();
    const rounds = before.requireRounds();
    if (rounds.refusesLateAnswers) return undefined;
    const cascade = new Cascade();
    cascade.cycle = before.cycle;
    cascade.rounds = rounds;
    const root = new CascadeNode(question.event, cascade, path);
    const node = root.child(answer);
    root.end();
    if (!cascade.cycle) return node;

    const { maxCascadeSize = Infinity, lifetime } = question.engine;
    const limit = Math.min(MAX_LATE_ANSWERS, Math.max(maxCascadeSize, 2));
    const isPastLimit = rounds.lateAnswers++ >= limit;
    this.#beganPastLimit = isPastLimit && this.#beganPastLimit !== false;
    if (rounds.lateAnswers < limit / 2) return node;

    rounds.watchForTurn(lifetime);
    const suspects = (rounds.suspects ??= new Set());
    for (const type of cascade.cycle.lastLap()) suspects.add(type);
    if (!this.#beganPastLimit || !suspects.has(answer.listenerClass)) return node;
    rounds.refusesLateAnswers = true;
    throw limitError(neverYields(limit), answer, cascade.cycle);
  }
}
