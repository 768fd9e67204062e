import type { Delivery } from '../delivery/delivery.js';
import type { Excess } from '../cascades/dispatch-limit-error.js';
import { Engine, type EngineOptions } from '../delivery/engine.js';
import { loop } from '../delivery/notifier.js';
import { maxDepthOf } from '../delivery/options.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { Admission } from './admission.js';

type Schedule = (deliver: () => void, event: BusEvent) => void;

/** Leaves the timing to a user's provider. That may deliver at once or later, so the limits of both kinds apply. */
export class CustomEngine extends Engine {
  readonly nests = false;
  readonly notifier = loop;
  readonly maxCascadeSize: number;
  readonly #admission: Admission;
  readonly #maxDepth: number;
  readonly #schedule: Schedule;
  /** How many deliveries the provider holds, and how many are on the call stack. */
  #held = 0;
  #depth = 0;

  constructor(source: ListenerSource, options: EngineOptions, schedule: Schedule) {
    super(source, options);
    this.#admission = new Admission(options);
    this.maxCascadeSize = this.#admission.maxCascadeSize;
    this.#maxDepth = maxDepthOf(options);
    this.#schedule = schedule;
  }

  protected hasBacklog(): boolean {
    return this.#held + this.#depth > 0;
  }

  protected admit(delivery: Delivery): 'accepted' | Excess {
    const excess =
      (this.#depth > 0 ? delivery.requireNode().cascade.excessOfDepth(this.#depth, this.#maxDepth) : undefined) ??
      this.#admission.admit(delivery, this.#held);
    if (excess) return excess;

    let held = true;
    const release = (): boolean => {
      if (!held) return false;
      held = false;
      this.#held--;
      return true;
    };
    this.#held++;
    try {
      this.#schedule(() => void (release() && this.#deliver(delivery)), delivery.event);
    } catch (error) {
      if (release()) delivery.end('refused');
      this.activity.announce();
      throw error;
    }
    return 'accepted';
  }

  #deliver(delivery: Delivery): void {
    if (this.closed) return;
    this.#depth++;
    try {
      delivery.advance();
    } finally {
      this.#depth--;
    }
    this.activity.announce();
  }
}
