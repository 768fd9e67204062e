import type { Subject } from 'rxjs';
import type { MaxSize } from '../cascades/cascade-node.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ExceptionCallback } from '../events/dispatcher.js';
import type { Origin } from '../events/origin.js';
import type { ListReader } from '../stores/list-reader.js';
import type { CallbackList } from '../support/callback-list.js';
import type { Activity } from './activity.js';
import type { Hooks } from './hooks.js';
import type { FailedEventInvocation, Interceptor } from './invocation.js';
import type { Replays } from './replay.js';

/** What a delivery needs of its provider. */
export interface Host {
  readonly reader: ListReader;
  readonly origin: Origin;
  readonly replays: Replays;
  readonly activity: Activity;
  readonly events: Subject<BusEvent>;
  readonly failures: Subject<FailedEventInvocation>;
  readonly hooks: Hooks;
  readonly interceptor: Interceptor | undefined;
  /** The callback for events dispatched now. `undefined` stands for the default. */
  readonly callback: ExceptionCallback | undefined;
  readonly maxCascadeSize: MaxSize;
  readonly closed: boolean;
  /** These are called first on `close`. */
  readonly onClose: CallbackList;
  /** Whether a nested dispatch is delivered inside the one that caused it. */
  readonly nests: boolean;
  /** Whether nothing wraps a notification. */
  readonly callsDirectly: boolean;
  /** Runs `work`, which must not throw, as soon as none of this provider's listeners is running. That may be now. */
  whenFree(work: () => void): void;
  /** Runs what `whenFree` has held back, if it may run now. */
  runDeferred(): void;
}
