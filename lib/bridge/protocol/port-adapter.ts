import type { TeardownLogic } from 'rxjs';
import type { Problem } from '../transport.js';
import type { Liveness } from './liveness.js';
import type { TransferOptions } from './packet.js';

/** Settings of a transport to one far side. */
export type PortOptions = TransferOptions & {
  /** Keeps the bridge when the far side closes its own. Events then wait for the next bridge there. */
  readonly reconnect?: boolean | undefined;
};

/** What a platform tells a connection. */
export interface PortEvents {
  hear(data: unknown): void;
  /** The far side is gone. Unless it has said goodbye, that is its death. */
  gone(reason: string, cause?: unknown): void;
  /** Something may keep the far side from connecting. It is reported if that has not connected. */
  trouble(problem: Problem): void;
  /** This thread is about to end. */
  exiting(): void;
}

/** Tells that a thread or a port has ended, and what it threw if that was a crash. */
export function tellOfEnd(events: PortEvents, crash: { readonly error: unknown } | undefined): void {
  if (crash) events.gone('the worker threw, and ended before it answered.', crash.error);
  else events.gone('the far side ended before it answered.');
}

/** What ports and windows differ in. */
export interface PortAdapter extends PortOptions {
  /** The port or window. */
  readonly target: object;
  /** A window is told no details, and may load again. */
  readonly isWindow: boolean;
  /** A worker is expected to make its bridge as it starts. */
  readonly isWorker?: boolean;
  readonly liveness?: Liveness | undefined;
  post(message: object, transfer: readonly object[]): void;
  listen(events: PortEvents): TeardownLogic;
  /** Resolves when what this thread has logged would outlast its termination. */
  flushOutput?(): Promise<unknown>;
  /** Says whether listening is to keep this thread alive. */
  keepAlive?(keeps: boolean): void;
}
