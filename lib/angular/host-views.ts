import type { ChangeDetectorRef } from '@angular/core';
import type { TeardownLogic } from 'rxjs';
import type { EventProvider, Interceptor } from '../index.js';

/** The views of those who called `listen`, by listener. Wrapping the listener instead would hide its identity. */
const hostViews = new WeakMap<object, readonly ChangeDetectorRef[]>();

/** The buses whose interceptor marks those views. */
export const refreshesViews = new WeakSet<object>();

/** Has `view` marked after each notification of `listener` on `bus`, until the returned teardown runs. */
export function refreshAfter(listener: object, view: ChangeDetectorRef, bus: EventProvider): TeardownLogic {
  // A provider of the user's own making has no interceptor of ours: its every event marks the view.
  if (!refreshesViews.has(bus)) return bus.events$.subscribe(() => view.markForCheck());
  hostViews.set(listener, [...(hostViews.get(listener) ?? []), view]);
  return () => {
    const views = [...hostViews.get(listener)!];
    views.splice(views.indexOf(view), 1);
    hostViews.set(listener, views);
  };
}

/** Returns an interceptor that marks the listener's views once it has run, and again when its promise settles. */
export function markingHostViews(inner: Interceptor = (invocation) => invocation.notifyListener()): Interceptor {
  const marked = new Set<ChangeDetectorRef>();
  const markAgain = (): void => {
    for (const view of marked) view.markForCheck();
    marked.clear();
  };
  const mark = (views: readonly ChangeDetectorRef[]): void => {
    // A mark made during change detection, as from a lifecycle hook, misses a view that was checked already.
    if (!marked.size) void Promise.resolve().then(markAgain);
    for (const view of views) {
      view.markForCheck();
      marked.add(view);
    }
  };

  return (invocation) => {
    const views = hostViews.get(invocation.listener);
    if (!views?.length) return inner(invocation);
    try {
      const result = inner(invocation) as PromiseLike<unknown> | undefined;
      return typeof result?.then === 'function' ? Promise.resolve(result).finally(() => mark(views)) : result;
    } finally {
      mark(views);
    }
  };
}
