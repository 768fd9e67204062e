import type { ExceptionCallback } from '../events/dispatcher.js';
import type { Delivery, Outcome } from './delivery.js';
import type { Engine } from './engine.js';
import type { Work } from './work.js';

/** Runs `work` at once, in some context. */
export type Scope = <Result>(work: () => Result) => Result;

/** The context of a dispatch. It has the shape of Node's `AsyncResource`, so that one serves with nothing around it. */
export interface Context {
  runInAsyncScope: Scope;
}

/** Follows deliveries without changing them. A listener is known by its index in the delivery's snapshot. */
export interface Watcher {
  dispatched(delivery: Delivery): void;
  begun(delivery: Delivery, listeners: readonly object[]): void;
  /** The listener is about to run: no interceptor has skipped it. */
  calling(delivery: Delivery, index: number): void;
  failed(delivery: Delivery, index: number, error: unknown): void;
  /** The listener has had its turn, and what it returned has settled. That can be after `ended`. */
  told(delivery: Delivery, index: number): void;
  ended(delivery: Delivery, outcome: Outcome): void;
}

/** The one seam for code that wraps or watches dispatches: async context, Angular, `link` and the devtools. */
export interface Plugin {
  /** Wraps each call that can run listeners before it returns: a dispatch, or a replay. */
  readonly aroundDispatch?: Scope;
  /** Called as a dispatch returns with work left. That work runs in the context which this returns. */
  readonly capture?: () => Context;
  /** Wraps each notification, outside the interceptor. */
  readonly aroundListener?: Scope;
  /** Wraps each call to a subscriber of `events$`, `failures$`, `busy$` or `dispatch$`. */
  readonly aroundSubscriber?: Scope;
  /** Takes the place of the exception callback that writes to the console. */
  readonly defaultCallback?: ExceptionCallback;
  readonly watcher?: Watcher;
  /** Takes a delivered event further. An awaited dispatch waits for the work that it returns. */
  readonly passOn?: (delivery: Delivery) => Work | undefined;
  /** Whether a dispatch from a listener of `other` belongs to the cascade of that listener's event. */
  readonly sharesCascadesWith?: (other: Engine) => boolean;
}

const nestContexts = (outer: Context, inner: Context): Context => ({
  runInAsyncScope: (work) => outer.runInAsyncScope(() => inner.runInAsyncScope(work)),
});

const captureBoth = (first: () => Context, second: () => Context) => (): Context => nestContexts(first(), second());

/** The plugins of one engine, merged so that a hook which nobody uses costs one check. It never changes. */
export class Plugins {
  readonly all: readonly Plugin[];
  readonly aroundDispatch: Scope | undefined;
  readonly capture: Plugin['capture'];
  readonly aroundListener: Scope | undefined;
  readonly aroundSubscriber: Scope | undefined;
  readonly defaultCallback: ExceptionCallback | undefined;
  readonly watcher: Watcher | undefined;
  readonly passOn: Plugin['passOn'];
  readonly sharesCascadesWith: Plugin['sharesCascadesWith'];

  constructor(all: readonly Plugin[]) {
    const given = <Hook extends keyof Plugin>(hook: Hook) =>
      all.map((plugin) => plugin[hook]).filter((value) => value !== undefined) as NonNullable<Plugin[Hook]>[];

    this.all = all;
    const captures = given('capture');
    this.capture = captures.length > 0 ? captures.reduce(captureBoth) : undefined;
    // An engine has at most one plugin with each of these.
    this.aroundDispatch = given('aroundDispatch')[0];
    this.aroundListener = given('aroundListener')[0];
    this.aroundSubscriber = given('aroundSubscriber')[0];
    this.defaultCallback = given('defaultCallback')[0];
    this.watcher = given('watcher')[0];
    this.passOn = given('passOn')[0];
    this.sharesCascadesWith = given('sharesCascadesWith')[0];
  }
}

/** Runs `work` in `scope`, if there is one. */
export const within = <Result>(scope: Scope | undefined, work: () => Result): Result => (scope ? scope(work) : work());
