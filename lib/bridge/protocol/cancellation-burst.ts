import { Completion } from '../../support/completion.js';
import { outsideZone } from '../../support/zone.js';

/** How long the next cancellation may take. A sender that computes after its last one cannot say that it was the last. */
const PATIENCE_MS = 100;

/** The cancellations that a far side makes in one turn. It ends when that says that none follows, or has gone quiet. */
export class CancellationBurst extends Completion {
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    super();
    this.follow(() => clearTimeout(this.#timer));
  }

  /** A cancellation has come that announces more. */
  extend(): void {
    clearTimeout(this.#timer);
    this.#timer = outsideZone(() => setTimeout(() => this.settle(), PATIENCE_MS));
  }
}
