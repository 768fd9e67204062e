/** How work ended. The error can be any value, `undefined` too. */
export interface Result {
  readonly outcome: 'ok' | 'failed' | 'cancelled' | 'dropped';
  readonly error?: unknown;
  /** What a promise resolved with. */
  readonly value?: unknown;
  /** Whether a listener behind a bridge has handled the event. */
  readonly handled?: boolean;
  /** Whether it was cancelled for a later event's sake, and so need not be done at all. */
  readonly superseded?: boolean;
}

/** The work is done. */
export const OK: Result = { outcome: 'ok' };
/** The work was ended early. */
export const CANCELLED: Result = { outcome: 'cancelled' };
/** The work was ended by `'switch'`. */
export const SUPERSEDED: Result = { outcome: 'cancelled', superseded: true };
/** The work was turned away. */
export const DROPPED: Result = { outcome: 'dropped' };
/** The work has failed. */
export const failed = (error: unknown): Result => ({ outcome: 'failed', error });

type Follower = (result: Result) => void;

/**
 * The one end of some work: a job, an awaited dispatch, an event on a bridge. Unlike a promise, it knows of
 * cancellation, and calls its followers at once, which keeps a marble test on virtual time. To an interceptor it is a
 * promise like any other, which rejects only on a failure.
 */
export class Completion implements PromiseLike<void> {
  /** Identifies it in both builds and every entry. */
  readonly '~completion' = true;
  /** Absent while the work goes on. */
  result: Result | undefined;
  #followers: Follower[] | undefined;

  /** Ends it. Only the first call counts. */
  settle(result = OK): void {
    if (this.result) return;
    const followers = this.#followers;
    this.result = result;
    this.#followers = undefined;
    if (followers) for (const follower of followers) follower(result);
  }

  /** Ends the work early. */
  cancel(): void {
    this.settle(CANCELLED);
  }

  /** Calls `follower` when it ends, or at once if it has. */
  follow(follower: Follower): void {
    if (this.result) follower(this.result);
    else if (this.#followers) this.#followers.push(follower);
    else this.#followers = [follower];
  }

  /** What a listener is to return: this while the work goes on. After that it returns nothing, or throws. */
  asReturned(): this | undefined {
    if (this.result?.outcome === 'failed') throw this.result.error;
    return this.result ? undefined : this;
  }

  then<Done = void, Failed = never>(
    onDone?: ((value: void) => Done | PromiseLike<Done>) | null,
    onFailed?: ((error: unknown) => Failed | PromiseLike<Failed>) | null,
  ): Promise<Done | Failed> {
    return new Promise<void>((resolve, reject) =>
      this.follow(({ outcome, error }) => (outcome === 'failed' ? reject(error) : resolve())),
    ).then(onDone, onFailed);
  }

  catch<Failed>(onFailed: (error: unknown) => Failed | PromiseLike<Failed>): Promise<void | Failed> {
    return this.then(undefined, onFailed);
  }

  finally(onEnd: () => void): Promise<void> {
    return this.then().finally(onEnd);
  }
}

/** Whether what a listener has returned is a `Completion`. */
export const isCompletion = (work: PromiseLike<unknown>): work is Completion =>
  (work as Completion)['~completion'] === true;

/** Calls `follower` when a listener's promise or `Completion` has settled. */
export function follow(work: PromiseLike<unknown>, follower: Follower): void {
  if (isCompletion(work)) return work.follow(follower);
  Promise.resolve(work).then(
    (value) => follower({ outcome: 'ok', value }),
    (error: unknown) => follower(failed(error)),
  );
}
