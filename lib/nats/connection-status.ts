import type { NatsConnection, PermissionViolationError, QueuedIterator, Status } from '@nats-io/nats-core';
import { BehaviorSubject, distinctUntilChanged, filter, firstValueFrom, noop, Subject } from 'rxjs';
import type { Endpoint } from '../bridge/index.js';
import { isFunction, reject, rejectArgument } from '../support/check.js';
import { denialIn, messageOf } from './errors.js';
import { loseServer } from './lose-server.js';

/** Requires a connection of the NATS client that is not closed. */
export function checkConnection(connection: NatsConnection): void {
  if (!isFunction(connection?.publish) || !isFunction(connection.status)) {
    rejectArgument('connection', connection, 'a NATS connection', 'Pass what `await connect()` gives.');
  }
  if (connection.isClosed()) reject('the NATS connection is closed.', 'Make a new one.');
}

/** Follows the state of a connection for one bridge, and ends the bridge when the connection closes for good. */
export class ConnectionStatus {
  readonly #up = new BehaviorSubject(false);
  readonly #denials = new Subject<PermissionViolationError>();
  /** Whether the server answers. When it turns true, the server knows of all earlier subscriptions. */
  readonly up$ = this.#up.pipe(distinctUntilChanged());
  /** The permissions that the server has missed, for any user of the connection. */
  readonly denials$ = this.#denials.asObservable();
  readonly #connection: NatsConnection;
  readonly #statuses: QueuedIterator<Status>;
  #isClosed = false;

  constructor(connection: NatsConnection, endpoint: Endpoint) {
    this.#connection = connection;
    // Its type hides `stop`, the only way to leave it before the next status.
    this.#statuses = connection.status() as QueuedIterator<Status>;
    void this.#watch(endpoint);
    this.#probe();
  }

  get isUp(): boolean {
    return this.#up.value;
  }

  /** Resolves with true when the server answers, or with false when this is closed. */
  whenUp(): Promise<boolean> {
    return firstValueFrom(this.#up.pipe(filter(Boolean)), { defaultValue: false });
  }

  close(): void {
    this.#isClosed = true;
    this.#statuses.stop();
    this.#up.complete();
    this.#denials.complete();
  }

  /** The client has no flag for it. If this fails, a `reconnect` status or the end will follow. */
  #probe(): void {
    this.#connection.rtt().then(() => this.#up.next(true), noop);
  }

  async #watch(endpoint: Endpoint): Promise<void> {
    let isDropped = false;
    for await (const status of this.#statuses) {
      if (status.type !== 'close') isDropped = status.type === 'disconnect';
      const denial = status.type === 'error' && denialIn(status.error);
      if (denial) this.#denials.next(denial);
      else if (status.type === 'disconnect') this.#up.next(false);
      else if (status.type === 'reconnect') this.#probe();
    }
    if (this.#isClosed) return;
    // A client that is not to reconnect closes right after its `disconnect`, and gives no error.
    const cause = (await this.#connection.closed()) ?? (isDropped ? new Error('the server has dropped it') : undefined);
    if (!cause) return loseServer(endpoint, 'the NATS connection was closed. Await drain() on the bridge before that.');
    const advice = 'With maxReconnectAttempts: -1 the client outlasts any outage.';
    loseServer(endpoint, `the NATS connection has closed for good: ${messageOf(cause)}. ${advice}`, cause);
  }
}
