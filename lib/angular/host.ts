import { ChangeDetectorRef, DestroyRef, type Injector } from '@angular/core';
import { isObservable, Subscription, tap } from 'rxjs';
import { call } from '../delivery/invocation.js';
import { follow, isCompletion } from '../delivery/completion.js';
import type { Target } from '../events/dispatcher.js';
import { forRetry, withInfo } from '../events/listener-info.js';
import type { BusEvent, EffectHandler } from '../index.js';
import { isThenable } from '../support/check.js';
import { type Markable, type Refresher, refresherOf } from './refresher.js';

const hosts = new WeakMap<Injector, Host>();

/** The component, directive or service that has called `listen`. */
export class Host implements Markable {
  awaitsMark = false;
  /** What is added to it ends with the host. */
  readonly lifetime = new Subscription();
  /** A service has none. */
  readonly view: ChangeDetectorRef | null;
  readonly #destroyRef: DestroyRef;
  readonly #refresher: Refresher;
  #signal: AbortSignal | undefined;

  private constructor(injector: Injector) {
    this.#destroyRef = injector.get(DestroyRef);
    this.view = injector.get(ChangeDetectorRef, null);
    this.#refresher = refresherOf(injector);
    this.#destroyRef.onDestroy(() => this.lifetime.unsubscribe());
  }

  /** The host that `injector` belongs to. It throws if that is destroyed already. */
  static of(injector: Injector): Host {
    const host = hosts.get(injector) ?? new Host(injector);
    hosts.set(injector, host);
    return host;
  }

  /** A view is gone before its `onDestroy` callbacks run, one of which may dispatch. */
  get isGone(): boolean {
    return this.lifetime.closed || (this.view !== null && this.#destroyRef.destroyed);
  }

  /** Aborts when the host is destroyed. */
  get signal(): AbortSignal {
    if (!this.#signal) {
      const controller = new AbortController();
      this.lifetime.add(() => controller.abort());
      this.#signal = controller.signal;
    }
    return this.#signal;
  }

  markForCheck(): void {
    if (!this.lifetime.closed) this.view?.markForCheck();
  }

  /** Makes what providers call in place of `listener`: it spares a host that is gone, and marks the view. */
  readonly proxyFor = (listener: object): object => {
    const proxy = (event: BusEvent, target?: Target): unknown => {
      if (this.isGone) return undefined;
      try {
        const result =
          target === undefined ? (listener as (event: BusEvent) => unknown)(event) : call(listener, event, target);
        return typeof result === 'object' && isThenable(result) ? this.#markWhenSettled(result) : result;
      } finally {
        this.#mark();
      }
    };
    return withInfo(proxy, {
      listener,
      notify: proxy,
      hears: () => !this.isGone,
      forRetry: () => this.proxyFor(forRetry(listener)),
    });
  };

  /** Wraps a handler that does work, so that the view is also marked when that starts late, and at each value. */
  marking(handler: EffectHandler<BusEvent>): EffectHandler<BusEvent> {
    const wrapper: EffectHandler<BusEvent> = (event, signal) => {
      if (this.isGone) return undefined;
      const inRound = this.#refresher.capture();
      const result = handler(event, signal);
      this.#mark();
      return isObservable(result) ? result.pipe(tap(() => inRound(() => this.#mark()))) : result;
    };
    return withInfo(wrapper, { listener: handler });
  }

  #mark(): void {
    if (this.view !== null) this.#refresher.mark(this);
  }

  #markWhenSettled(result: PromiseLike<unknown>): PromiseLike<unknown> {
    // Some thenables start their work at each `then`, so the provider is given the same promise that is followed here.
    const promise = isCompletion(result) ? result : Promise.resolve(result);
    const inRound = this.#refresher.capture();
    follow(promise, () => inRound(() => this.#mark()));
    return promise;
  }
}
