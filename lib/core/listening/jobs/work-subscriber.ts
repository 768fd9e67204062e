import { Subscriber, type TeardownLogic } from 'rxjs';
import { failed, OK, type Result } from '../../../support/completion.js';

/**
 * Subscribes to the Observable of a job. It exists before the call of `subscribe`, so it can stop a source that is still
 * emitting inside that call. It also catches what a teardown throws, which RxJS would throw at a timer, or lose.
 */
export class WorkSubscriber extends Subscriber<unknown> {
  /** Called when the source has ended and its teardowns have run. */
  onEnd: (() => void) | undefined;
  /** How the source has ended. */
  result = OK;
  /** What a teardown has thrown. */
  teardownFailure: Result | undefined;

  constructor(private readonly onValue: (value: unknown) => void) {
    super();
  }

  override next(value: unknown): void {
    if (!this.closed) this.onValue(value);
  }

  override error(error: unknown): void {
    if (!this.closed) this.result = failed(error);
    this.unsubscribe();
  }

  override complete(): void {
    this.unsubscribe();
  }

  override add(teardown: TeardownLogic): void {
    try {
      super.add(teardown);
    } catch (error) {
      this.teardownFailure ??= failed(error);
    }
  }

  override unsubscribe(): void {
    if (this.closed) return;
    try {
      super.unsubscribe();
    } catch (error) {
      this.teardownFailure ??= failed(error);
    }
    this.onEnd?.();
  }
}
