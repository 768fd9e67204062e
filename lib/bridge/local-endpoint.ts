import { BehaviorSubject, filter, firstValueFrom, Subject, Subscription } from 'rxjs';
import { addDrainable, type Drainable } from '../delivery/drainables.js';
import type { Engine } from '../delivery/engine.js';
import type { ListenerStore } from '../index.js';
import { withAdvice } from '../support/dev.js';
import { latest } from '../support/latest.js';
import { log } from '../support/log.js';
import { audienceOf } from './audience.js';
import { BridgeError } from './bridge-error.js';
import { BridgeListener } from './bridge-listener.js';
import { Identity, randomId } from './identity.js';
import { Inbox } from './inbox.js';
import { Outbox } from './outbox.js';
import type { Settings } from './settings.js';
import type { Connection, Endpoint, Problem, Transport } from './transport.js';

/** The inside of a bridge: its state, what its transport may ask of it, and its life from `start` to its end. */
export class LocalEndpoint implements Drainable {
  readonly #status = new BehaviorSubject<'connecting' | 'open' | 'closed'>('connecting');
  readonly #errors = new Subject<BridgeError>();
  readonly status$ = latest(this.#status, () => this.#status.value);
  readonly errors$ = this.#errors.asObservable();
  readonly subscription = new Subscription(() => this.#tearDown());
  readonly #engine: Engine;
  readonly #settings: Settings;
  readonly #identity: Identity;
  readonly #listener: BridgeListener;
  readonly #inbox: Inbox;
  readonly #outbox: Outbox;
  #connection: Connection<unknown> | undefined;
  #ending: Problem = {
    code: 'disconnected',
    reason: withAdvice('the bridge was closed before it arrived.', 'Use drain() to wait.'),
  };
  #endedBy: 'this side' | 'the transport' | 'a death' = 'this side';
  /** Present until whoever has made the bridge has had the chance to subscribe to `errors$`. */
  #earlyErrors: BridgeError[] | undefined = [];
  #draining: Promise<void> | undefined;
  #intakeStopped: Promise<void> | undefined;

  constructor(engine: Engine, settings: Settings) {
    const identity = Identity.of(engine);
    const outbox = new Outbox(settings.maxPending, settings.receives.size > 0);
    const parts = { engine, settings, identity, outbox, bridgeId: randomId(), report: this.#emit };
    this.#engine = engine;
    this.#settings = settings;
    this.#identity = identity;
    this.#outbox = outbox;
    this.#listener = new BridgeListener(parts);
    this.#inbox = new Inbox(parts, this.#listener.listener);
  }

  start(transport: Transport<unknown>): void {
    this.#engine.lifetime.add(this.subscription);
    if (this.subscription.closed) return this.#releaseErrors();
    this.#identity.add(this.#settings);
    this.subscription.add(addDrainable(this.#engine, this));
    // The transport may call back before it has returned the connection that those calls need.
    const early: (() => void)[] = [];
    try {
      const connection = transport.connect(
        this.#createEndpoint((step) => (this.#connection ? step() : early.push(step))),
      );
      this.#connection = connection;
      this.#outbox.connect(connection);
      this.#listener.register(connection.echoes === true);
    } catch (error) {
      this.close();
      throw error;
    }
    for (const step of early) step();
    if (this.#earlyErrors!.length === 0) this.#releaseErrors();
    else void Promise.resolve().then(() => this.#releaseErrors());
  }

  async whenOpen(): Promise<void> {
    if ((await firstValueFrom(this.status$.pipe(filter((status) => status !== 'connecting')))) === 'open') return;
    throw new BridgeError(this.#ending);
  }

  drain(): Promise<void> {
    if (this.subscription.closed) this.close();
    this.#draining ??= this.#orEnd(this.#finish());
    return this.#draining;
  }

  stopIntake(): Promise<void> {
    const stop = async (): Promise<void> => {
      if (this.#connection?.stopReceiving) await this.#connection.stopReceiving();
      await this.#inbox.shut();
    };
    return (this.#intakeStopped ??= this.#orEnd(stop()));
  }

  get needsFlush(): boolean {
    return !this.#outbox.isEmpty || !this.#inbox.isEmpty;
  }

  /** Waits for what it has sent, and for the answers to that. */
  async flush(): Promise<void> {
    await this.#orEnd(this.#outbox.whenEmpty().then(() => this.#inbox.shut()));
  }

  #orEnd(work: Promise<void>): Promise<void> {
    return Promise.race([work, new Promise<void>((resolve) => this.subscription.add(resolve))]);
  }

  /** Also removes the listener that a death has left behind. */
  close(): void {
    this.#listener.unregister();
    this.#end();
  }

  /** `bridge` puts `close` in the place of the subscription's own method. */
  #end(): void {
    Subscription.prototype.unsubscribe.call(this.subscription);
  }

  #createEndpoint(whenConnected: (step: () => void) => void): Endpoint {
    const { sends, receives } = this.#settings;
    const unlessClosed = (step: () => void): void => whenConnected(() => void (this.subscription.closed || step()));
    const end = (by: 'the transport' | 'a death', reason: string, cause: unknown): void =>
      unlessClosed(() => {
        this.#ending = { code: 'disconnected', reason, cause };
        this.#endedBy = by;
        if (by === 'a death' || cause !== undefined) this.#emit(new BridgeError(this.#ending));
        this.#end();
      });
    return {
      sends: [...sends.values()].map(({ name, schema }) => ({ name, hasSchema: schema !== undefined })),
      receives: [...receives.keys()],
      open: (peerReceives) => unlessClosed(() => this.#open(peerReceives && new Set(peerReceives))),
      suspend: () =>
        unlessClosed(() => {
          this.#outbox.suspend();
          this.#status.next('connecting');
        }),
      end: (reason, cause) => end('the transport', reason, cause),
      fail: (reason, cause) => end('a death', reason, cause),
      receive: (envelope) => this.#inbox.receive(envelope),
      cancel: (envelope) => this.#inbox.cancel(envelope),
      abandon: (envelope) => this.#inbox.abandon(envelope),
      forgetPeer: () => this.#inbox.forgetPeer(),
      isHeard: (name) => this.#listener.isHeard(name),
      audienceOf: (name) => audienceOf(this.#engine, receives.get(name)!, this.#listener.listener),
      watch: (name, changed) => {
        const changes = (this.#engine.source as Partial<ListenerStore>)
          .snapshots?.(receives.get(name)!)
          .subscribe(changed);
        return () => changes?.unsubscribe();
      },
      report: (problem, type) => this.#emit(new BridgeError(problem, type)),
    };
  }

  #open(wanted: ReadonlySet<string> | undefined): void {
    this.#inbox.open(wanted !== undefined);
    this.#outbox.open(wanted, (waiting) =>
      this.#listener.replay((name) => wanted?.has(name) === true && !waiting.has(name)),
    );
    if (!this.subscription.closed) this.#status.next('open');
  }

  readonly #emit = (error: BridgeError): void => {
    if (this.#earlyErrors) this.#earlyErrors.push(error);
    else if (this.#errors.observed) this.#errors.next(error);
    else log('nobody subscribes to the errors$ of a bridge:', error);
  };

  #releaseErrors(): void {
    const errors = this.#earlyErrors!;
    this.#earlyErrors = undefined;
    errors.forEach(this.#emit);
    if (this.subscription.closed) this.#errors.complete();
  }

  async #finish(): Promise<void> {
    await this.stopIntake();
    // What the listeners have dispatched may still be on its way to ours.
    await this.#engine.activity.whenDelivered();
    this.#listener.unregister();
    await this.flush();
    this.close();
  }

  #tearDown(): void {
    this.#identity.delete(this.#settings);
    this.#listener.close(this.#ending, this.#endedBy === 'a death');
    // The last events of a far side that has gone are still delivered.
    if (this.#endedBy === 'this side') this.#inbox.close();
    else this.#inbox.end();
    try {
      this.#connection?.close();
    } finally {
      this.#outbox.close(this.#ending);
      this.#status.next('closed');
      this.#status.complete();
      if (!this.#earlyErrors) this.#errors.complete();
    }
  }
}
