/** How work failed. It is an object because the error can be any value, `undefined` too. */
export interface Failure {
  readonly error: unknown;
}

/** A registered symbol, so that both builds and every entry know it. */
const FOLLOW = /* @__PURE__ */ Symbol.for('rx-jeve.follow');

type Follower = (failure: Failure | undefined) => void;

/**
 * What one of our own listeners returns in place of a promise. It tells its followers at once and not in a microtask,
 * which keeps a marble test on virtual time. To an interceptor it is a promise like any other.
 */
export class Work implements PromiseLike<void> {
  #followers: Follower[] | undefined = [];
  #failure: Failure | undefined;

  /** Ends the work. Only the first call counts. */
  settle(failure?: Failure): void {
    const followers = this.#followers;
    if (!followers) return;
    this.#followers = undefined;
    this.#failure = failure;
    for (const follower of followers) follower(failure);
  }

  /** What the listener is to return: this work while it goes on. After that it returns nothing, or throws. */
  asResult(): Work | undefined {
    if (this.#failure) throw this.#failure.error;
    return this.#followers ? this : undefined;
  }

  /** Tells `follower` when the work ends, or at once if it has. */
  [FOLLOW](follower: Follower): void {
    if (this.#followers) this.#followers.push(follower);
    else follower(this.#failure);
  }

  then<Done = void, Failed = never>(
    done?: ((value: void) => Done | PromiseLike<Done>) | null,
    failed?: ((error: unknown) => Failed | PromiseLike<Failed>) | null,
  ): Promise<Done | Failed> {
    return this.#asPromise().then(done, failed);
  }

  catch<Failed>(failed: (error: unknown) => Failed | PromiseLike<Failed>): Promise<void | Failed> {
    return this.#asPromise().catch(failed);
  }

  finally(ended: () => void): Promise<void> {
    return this.#asPromise().finally(ended);
  }

  #asPromise(): Promise<void> {
    return new Promise((resolve, reject) => this[FOLLOW]((failure) => (failure ? reject(failure.error) : resolve())));
  }
}

/** Whether a listener's result is `Work` of either build. */
export const isWork = (result: PromiseLike<unknown>): result is Work => FOLLOW in result;

/** Tells `follower` when a listener's promise or work has settled. */
export function follow(result: PromiseLike<unknown>, follower: Follower): void {
  if (isWork(result)) return result[FOLLOW](follower);
  Promise.resolve(result).then(
    () => follower(undefined),
    (error: unknown) => follower({ error }),
  );
}
