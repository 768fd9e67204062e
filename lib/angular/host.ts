import { ChangeDetectorRef, DestroyRef, type Injector } from '@angular/core';
import { isObservable, Subscription, tap } from 'rxjs';
import { currentJob } from '../core/delivery/calling/call-stack.js';
import { call } from '../core/delivery/calling/invocation.js';
import type { Target } from '../core/events/dispatcher.js';
import { forRetry, withInfo } from '../core/events/listener-info.js';
import type { BusEvent, EffectHandler, ListenOptions } from '../index.js';
import type { Job } from '../core/listening/jobs/job.js';
import { isThenable } from '../support/check.js';
import { follow, isCompletion } from '../support/completion.js';
import { type Markable, type Refresher, refresherOf } from './refresher.js';
import type { ViewOptions } from './site.js';

declare const ngDevMode: unknown;

const hosts = new WeakMap<Injector, Host>();

type HostedWorkOptions = Pick<ListenOptions, 'once'> & ViewOptions;

/** The component, directive or service that has called `listen` or `respondTo`. */
export class Host implements Markable {
  awaitsMark = false;
  /** What is added to it ends with the host. */
  readonly lifetime = new Subscription();
  /** A service has none. */
  readonly view: ChangeDetectorRef | null;
  readonly injector: Injector;
  readonly #destroyRef: DestroyRef;
  readonly #refresher: Refresher;

  private constructor(injector: Injector) {
    this.injector = injector;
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

  markForCheck(): void {
    if (this.lifetime.closed || !this.view) return;
    // A hot swap of the template replaces the view, which the injector then finds.
    const maySwap = (typeof ngDevMode === 'undefined' || ngDevMode) && !this.isGone;
    (maySwap ? this.injector.get(ChangeDetectorRef) : this.view).markForCheck();
  }

  /** Makes what providers call in place of `listener`: it spares a host that is gone, and may mark the view. */
  proxyFor(listener: object, name: string | undefined, marks: boolean): object {
    const proxy = (event: BusEvent, target?: Target): unknown => {
      if (this.isGone) return undefined;
      try {
        const result =
          target === undefined ? (listener as (event: BusEvent) => unknown)(event) : call(listener, event, target);
        return marks && typeof result === 'object' && isThenable(result) ? this.#markWhenSettled(result) : result;
      } finally {
        if (marks) this.#mark();
      }
    };
    return withInfo(proxy, {
      listener,
      name,
      notify: proxy,
      hears: () => !this.isGone,
      forRetry: () => this.proxyFor(forRetry(listener), name, marks),
    });
  }

  /** Wraps a handler that does work. The view is also marked when that starts, at each value, and at its end. */
  wrapWork(
    handler: EffectHandler<BusEvent>,
    name: string | undefined,
    options: HostedWorkOptions,
  ): EffectHandler<BusEvent> {
    const wrapper: EffectHandler<BusEvent> = (event, signal) => {
      if (this.isGone) return undefined;
      if (options.once) this.#cancelWithHost(currentJob());
      if (options.markForCheck === false) return handler(event, signal);
      const inRound = this.#refresher.capture();
      const mark = (): void => inRound(() => this.#mark());
      try {
        const result = handler(event, signal);
        if (isObservable(result)) return result.pipe(tap({ next: mark, finalize: mark }));
        return isThenable(result) ? this.#markWhenSettled(result) : result;
      } finally {
        this.#mark();
      }
    };
    return withInfo(wrapper, { listener: handler, name, isHostGone: () => this.isGone });
  }

  /** The work of a `once` handler outlives its registration, whose removal would otherwise cancel it. */
  #cancelWithHost(job: Job | undefined): void {
    const cancellation = new Subscription(() => job?.cancel());
    job?.follow(() => cancellation.unsubscribe());
    this.lifetime.add(cancellation);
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
