import type { Engine } from '../core/delivery/engine.js';
import type { AbstractListenerStore } from '../core/stores/abstract-listener-store.js';
import { Warning } from '../support/log.js';
import { nameOf } from '../support/text.js';
import type { TraceRecord } from './records.js';

/** Warns once of each type that nobody hears, while another type of the same name has listeners. */
export class NamesakeDetector {
  readonly #warning = new Warning();
  readonly #store: Partial<AbstractListenerStore>;

  constructor({ reader, source }: Engine) {
    this.#store = ('~heardClasses' in reader ? reader : source) as Partial<AbstractListenerStore>;
  }

  check({ event: { listenerClass }, outcome, notifications }: TraceRecord): void {
    if (outcome !== 'delivered' || notifications.length > 0) return;
    const heard = [...(this.#store['~heardClasses']?.() ?? [])];
    if (!heard.some((other) => other !== listenerClass && other.name === listenerClass.name)) return;
    this.#warning.once(
      listenerClass,
      `nobody hears ${nameOf(listenerClass)}, but another type of that name has listeners. Types are told apart by ` +
        'identity: declare it once, and see that its module is not evaluated twice.',
    );
  }
}
