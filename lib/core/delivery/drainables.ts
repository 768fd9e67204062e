import { shared } from '../../support/shared.js';
import type { Engine } from './engine.js';

/** A pipeline or a bridge, which holds events that its provider knows nothing of. */
export interface Drainable {
  /** Takes no more events from outside, and resolves when it has dealt with those that it took. */
  stopIntake?(): Promise<void>;
  /** It is flushed only when no part of a lower stage needs that. */
  readonly stage: number;
  readonly needsFlush: boolean;
  /** Gives up what it holds, and resolves when that is on its way. */
  flush(): Promise<void>;
  /** A round of flushing is about to begin, with or without it. */
  noteRound?(): void;
  /** The signal of `drain` has aborted, and the provider is about to close. */
  warnOfCutOff?(): void;
}

const drainables = /* @__PURE__ */ shared('drainables', () => new WeakMap<Engine, Set<Drainable>>());

/** What `drain` has to see to on `engine`. */
export const drainablesOf = (engine: Engine): Drainable[] => [...(drainables.get(engine) ?? [])];

/** Makes `drain` see to `part`, until the returned function is called. */
export function addDrainable(engine: Engine, part: Drainable): () => void {
  const parts = drainables.get(engine) ?? new Set();
  drainables.set(engine, parts.add(part));
  return () => parts.delete(part);
}
