import { Subscription } from 'rxjs';
import type { ListenerSubscription } from './listener-store.js';

/** The subscription that `add` returns. */
export class Handle extends Subscription implements ListenerSubscription {
  /**
   * Removes the registration, with no hook if `silently`. The store unsets it when the registration is gone, so a
   * spent handle keeps nothing alive. It is no teardown, since RxJS would wrap its error in an `UnsubscriptionError`.
   */
  declare release: ((silently?: true) => void) | undefined;

  /** Without `release`, it is the closed handle of a registration that was never made. */
  constructor(release?: Handle['release']) {
    super();
    this.closed = !(this.release = release);
  }

  override unsubscribe(): void {
    if (this.release) this.release();
    else super.unsubscribe();
  }

  [Symbol.dispose](): void {
    this.unsubscribe();
  }
}
