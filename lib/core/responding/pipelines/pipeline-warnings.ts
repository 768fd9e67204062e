import type { BusEvent } from '../../events/bus-event.js';
import type { ListenerClass } from '../../events/listener-class.js';
import { listenerName } from '../../events/listener-info.js';
import { type Advice, DEV } from '../../../support/dev.js';
import { warn } from '../../../support/log.js';
import { nameOf } from '../../../support/text.js';
import { outsideZone } from '../../../support/zone.js';
import { MAX_LAPS, type Run } from './run.js';

const PATIENCE_MS = 10_000;

/** What one pipeline warns of, each once. Those about `drain` tell of a wrong or lost result, so every build has them. */
export class PipelineWarnings {
  readonly #listener: object;
  readonly #types: readonly ListenerClass[];
  readonly #given = new Set<string>();

  constructor(listener: object, types: readonly ListenerClass[]) {
    this.#listener = listener;
    this.#types = types;
  }

  ofEcho({ listenerClass }: BusEvent): void {
    this.#warn(
      'echo',
      `emitted the ${nameOf(listenerClass)} event that it was given, which is not dispatched again.`,
      'End it with ignoreElements(), or map to a new event.',
    );
  }

  ofRestart(): void {
    this.#warn(
      'restart',
      'got an event after drain had flushed it, and starts afresh. Give it a higher stage than what feeds it.',
    );
  }

  ofEndlessLaps(): void {
    this.#warn(
      'laps',
      `has subscribed to its completed input ${MAX_LAPS} times under drain, and is unsubscribed. Any work that it had under way is lost.`,
      DEV && 'In place of repeat(), use an operator that ends with its input, such as bufferCount.',
    );
  }

  /** Warns unless a flushed run ends in time. The timer keeps a process from ending without a word meanwhile. */
  watch(run: Run): void {
    if (run.result) return;
    const warnOfHang = () =>
      this.#warn(
        'unfinished',
        'has not ended ten seconds after drain flushed it.',
        DEV && 'End its other sources with its input, or give it background: true.',
      );
    const timer = outsideZone(() => setTimeout(warnOfHang, PATIENCE_MS));
    run.follow(() => clearTimeout(timer));
  }

  ofCutOff(): void {
    this.#warn('unfinished', 'had not ended when the signal cut drain short, so what it held is lost.');
  }

  #warn(kind: string, problem: string, advice?: Advice): void {
    if (this.#given.has(kind)) return;
    this.#given.add(kind);
    const name = listenerName(this.#listener);
    const subject = name === 'pipeline' ? 'the pipeline' : `the pipeline ${name}`;
    warn(`${subject} of ${this.#types.map(nameOf).join(', ')} ${problem}`, advice);
  }
}
