import { Subscription } from 'rxjs';
import type { ListenerClass } from '../events/listener-class.js';
import { checkSignal } from '../../support/check.js';
import { endOnAbort } from '../../support/end-on-abort.js';
import { runAll } from '../../support/run-all.js';
import type { ListenerSubscription, RegistrationOptions } from './listener-store.js';

/** The subscription that `add` returns. */
export class Handle extends Subscription implements ListenerSubscription {
  /** It is no teardown, since RxJS would wrap its error in an `UnsubscriptionError`. */
  private release: (() => void) | undefined;

  /** Without `release`, it is the closed handle of a registration that was never made. */
  constructor(release?: () => void) {
    super();
    this.release = release;
    this.closed = release === undefined;
  }

  override unsubscribe(): void {
    if (this.release) this.release();
    else super.unsubscribe();
  }

  /** Whether the registration is gone or going. That is known before any teardown runs. */
  get isSpent(): boolean {
    return this.release === undefined;
  }

  /** Notes that the registration is gone, so that `unsubscribe` only closes and the handle keeps nothing alive. */
  spend(): void {
    this.release = undefined;
  }

  [Symbol.dispose](): void {
    this.unsubscribe();
  }
}

/** Whether a handle's registration is gone or going. Of a foreign store's handle, only `closed` is known. */
export const isRemoved = (handle: Subscription): boolean => handle.closed || (handle as Handle).isSpent === true;

/** Makes a registration for each class, or none if one fails. Their one handle closes when the last is gone. */
export function addAll(
  classes: readonly ListenerClass[],
  options: RegistrationOptions | undefined,
  add: (listenerClass: ListenerClass, options: RegistrationOptions | undefined) => ListenerSubscription,
): ListenerSubscription {
  if (classes.length === 1) return add(classes[0]!, options);
  const signal = checkSignal(options?.signal, classes[0]);
  const open = new Set<ListenerSubscription>();
  const removals = () => [...open].map((part) => () => part.unsubscribe());
  try {
    // The one handle listens to the signal for all, unless it has aborted and the store is to add nothing.
    for (const each of classes)
      open.add(add(each, signal?.aborted === false ? { ...options, signal: undefined } : options));
  } catch (error) {
    runAll(removals(), [error]);
  }

  const handle = new Handle(() => {
    handle.spend();
    runAll([...removals(), () => handle.unsubscribe()]);
  });
  for (const part of [...open]) part.add(() => open.delete(part) && open.size === 0 && handle.unsubscribe());
  if (open.size === 0) handle.unsubscribe();
  else endOnAbort(handle, signal);
  return handle;
}
