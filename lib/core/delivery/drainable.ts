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

/** Makes `drain` see to `part`, until the returned function is called. */
export function addDrainable({ drainables }: Engine, part: Drainable): () => void {
  drainables.add(part);
  return () => drainables.delete(part);
}

/** The same for a part that has nothing to flush: the first step of `drain` calls `stop`. */
export function addIntake(engine: Engine, stop: () => void): () => void {
  const stopIntake = (): Promise<void> => Promise.resolve(stop());
  return addDrainable(engine, { stopIntake, stage: 0, needsFlush: false, flush: stopIntake });
}
