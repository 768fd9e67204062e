import { BehaviorSubject, filter, firstValueFrom, Subject, Subscription } from 'rxjs';
import type { Engine } from '../delivery/engine.js';
import { follow } from '../delivery/completion.js';
import { withInfo } from '../events/listener-info.js';
import type { EventType, ListenerStore, PayloadEvent, PriorityOptions } from '../index.js';
import { latest } from '../support/latest.js';
import { log } from '../support/log.js';
import { BridgeError } from './bridge-error.js';
import { Inbox } from './inbox.js';
import { arrivalOf } from './origin.js';
import { Outbox } from './outbox.js';
import { randomId, Station } from './station.js';
import type { Connection, Endpoint, Problem, Transport } from './transport.js';

/** Event types by name. */
export type Types = ReadonlyMap<string, EventType<unknown>>;

/** The inside of a bridge: its listener, its state, and its life from `start` to its end. */
export class Crossing {
  readonly #status = new BehaviorSubject<'connecting' | 'open' | 'closed'>('connecting');
  readonly #errors = new Subject<BridgeError>();
  readonly status$ = latest(this.#status, () => this.#status.value);
  readonly errors$ = this.#errors.asObservable();
  readonly subscription = new Subscription(() => this.#close());
  readonly #id = randomId();
  readonly #registrations = new Subscription();
  /** The replay events that the listener has had. */
  readonly #told = new WeakSet<object>();
  readonly #engine: Engine;
  readonly #station: Station;
  readonly #sends: Types;
  readonly #receives: Types;
  readonly #inbox: Inbox;
  readonly #outbox: Outbox;
  #connection: Connection<unknown> | undefined;
  #ending: Problem = { code: 'disconnected', reason: 'the bridge was closed before it arrived. Use drain() to wait.' };
  #draining: Promise<void> | undefined;

  constructor(engine: Engine, sends: Types, receives: Types, maxPending: number) {
    const station = Station.of(engine);
    this.#engine = engine;
    this.#station = station;
    this.#sends = sends;
    this.#receives = receives;
    this.#outbox = new Outbox(maxPending);
    this.#inbox = new Inbox({ engine, station, bridgeId: this.#id, types: receives, maxPending, report: this.#report });
  }

  start(transport: Transport<unknown>, priority: number | undefined): void {
    this.#engine.lifetime.add(this.subscription);
    if (this.subscription.closed) return;
    this.#station.bridges.add(this.#id);
    // The transport may call back before it has returned the connection that those calls need.
    const early: (() => void)[] = [];
    try {
      this.#connection = transport.connect(this.#endpoint((step) => (this.#connection ? step() : early.push(step))));
      this.#outbox.connect(this.#connection);
      this.#listen(priority);
    } catch (error) {
      this.subscription.unsubscribe();
      throw error;
    }
    for (const step of early) step();
  }

  async whenOpen(): Promise<void> {
    if ((await firstValueFrom(this.status$.pipe(filter((status) => status !== 'connecting')))) === 'open') return;
    throw new BridgeError(this.#ending);
  }

  drain(): Promise<void> {
    this.#draining ??= Promise.race([this.#finish(), new Promise<void>((resolve) => this.subscription.add(resolve))]);
    return this.#draining;
  }

  /** Through the store and not `on`, which would replay: whether to do that is the transport's choice. */
  #listen(priority: number | undefined): void {
    const store = this.#engine.source as ListenerStore<PriorityOptions>;
    const listener = withInfo((event: PayloadEvent) => this.#send(event), { name: 'bridge' });
    for (const type of this.#sends.values()) this.#registrations.add(store.add(type, listener, { priority }));
  }

  #send(event: PayloadEvent): PromiseLike<void> | undefined {
    if (event.listenerClass.replay) this.#told.add(event);
    if (arrivalOf(event)?.bridgeId === this.#id) return undefined;
    // A delivery that began before the bridge closed still has this listener.
    if (this.subscription.closed) throw new BridgeError(this.#ending, event.type);
    return this.#outbox.accept(event, this.#station.envelopeFor(event));
  }

  #endpoint(whenConnected: (step: () => void) => void): Endpoint {
    const unlessClosed = (step: () => void): void => whenConnected(() => void (this.subscription.closed || step()));
    return {
      sends: [...this.#sends.values()].map(({ name, schema }) => ({ name, hasSchema: schema !== undefined })),
      receives: [...this.#receives.keys()],
      open: (peerReceives) => unlessClosed(() => this.#open(peerReceives && new Set(peerReceives))),
      suspend: () =>
        unlessClosed(() => {
          this.#outbox.suspend();
          this.#status.next('connecting');
        }),
      end: (reason, cause) =>
        unlessClosed(() => {
          this.#ending = { code: 'disconnected', reason, cause };
          if (cause !== undefined) this.#report(this.#ending);
          this.subscription.unsubscribe();
        }),
      receive: (envelope) => this.#inbox.receive(envelope),
      report: this.#report,
    };
  }

  #open(wanted: ReadonlySet<string> | undefined): void {
    this.#outbox.open(wanted, (waiting) => {
      for (const event of this.#lastEvents())
        if (wanted?.has(event.type) && !waiting.has(event.type)) this.#replay(event);
    });
    if (!this.subscription.closed) this.#status.next('open');
  }

  /** The last event of each replay type, oldest first. One that is still on its way to our listener does not count. */
  #lastEvents(): PayloadEvent[] {
    const { replays } = this.#engine;
    const delivered = replays.delivered();
    return [...this.#sends.values()]
      .flatMap((type) => {
        const begun = replays.latest(type);
        if (begun && this.#told.has(begun.event)) return [begun];
        return delivered.filter(({ event }) => event.listenerClass === type);
      })
      .sort((one, other) => one.order - other.order)
      .map(({ event }) => event as PayloadEvent);
  }

  /** A replay belongs to no dispatch, so its failure goes to `errors$`. */
  #replay(event: PayloadEvent): void {
    try {
      const arrival = this.#send(event);
      if (arrival) follow(arrival, ({ outcome, error }) => outcome === 'failed' && this.#emit(error as BridgeError));
    } catch (error) {
      this.#emit(error as BridgeError);
    }
  }

  readonly #report = (problem: Problem, type?: string): void => this.#emit(new BridgeError(problem, type));

  #emit(error: BridgeError): void {
    if (this.#errors.observed) this.#errors.next(error);
    else log('nobody subscribes to the errors$ of a bridge:', error);
  }

  async #finish(): Promise<void> {
    if (this.#connection?.stopReceiving) await this.#connection.stopReceiving();
    await this.#inbox.shut();
    // What the listeners have dispatched may still be on its way to ours.
    await this.#engine.activity.whenDelivered();
    this.#registrations.unsubscribe();
    await this.#outbox.whenEmpty();
    this.subscription.unsubscribe();
  }

  #close(): void {
    this.#station.bridges.delete(this.#id);
    this.#registrations.unsubscribe();
    this.#inbox.close();
    try {
      this.#connection?.close();
    } finally {
      this.#outbox.close(this.#ending);
      this.#status.next('closed');
      this.#status.complete();
      this.#errors.complete();
    }
  }
}
