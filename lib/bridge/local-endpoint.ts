import { BehaviorSubject, filter, firstValueFrom, Subject, Subscription } from 'rxjs';
import { addDrainable } from '../core/delivery/drainable.js';
import type { Engine } from '../core/delivery/engine.js';
import type { ListenerStore } from '../index.js';
import { withAdvice } from '../support/dev.js';
import { latest } from '../support/latest.js';
import { log } from '../support/log.js';
import { runAll } from '../support/run-all.js';
import { audienceOf } from './receiving/audience.js';
import { BridgeDrain } from './bridge-drain.js';
import { BridgeError } from './bridge-error.js';
import { BridgeListener } from './sending/bridge-listener.js';
import { finishWork } from './finish-work.js';
import { Identity, randomId } from './identity.js';
import { Inbox } from './receiving/inbox.js';
import { Outbox } from './sending/outbox.js';
import { Questions } from './sending/questions.js';
import type { BridgeSettings } from './settings.js';
import type { Connection, Endpoint, Problem, Transport } from './transport.js';

/** The inside of a bridge: its state, what its transport may ask of it, and its life from `start` to its end. */
export class LocalEndpoint {
  readonly #status = new BehaviorSubject<'connecting' | 'open' | 'closed'>('connecting');
  readonly #errors = new Subject<BridgeError>();
  readonly status$ = latest(this.#status, () => this.#status.value);
  readonly errors$ = this.#errors.asObservable();
  readonly subscription = new Subscription(() => this.#tearDown());
  readonly #engine: Engine;
  readonly #settings: BridgeSettings;
  readonly #identity: Identity;
  readonly #bridgeId = randomId();
  readonly #listener: BridgeListener;
  readonly #inbox: Inbox;
  readonly #outbox: Outbox;
  readonly #drain: BridgeDrain;
  #connection: Connection<unknown> | undefined;
  #ending: Problem = {
    code: 'disconnected',
    reason: withAdvice('the bridge was closed before it arrived.', 'Use drain() to wait.'),
  };
  #isEndedByTransport = false;
  /** Present until whoever has made the bridge has had the chance to subscribe to `errors$`. */
  #earlyErrors: BridgeError[] | undefined = [];
  #draining: Promise<void> | undefined;

  constructor(engine: Engine, settings: BridgeSettings) {
    const identity = Identity.of(engine);
    const outbox = new Outbox(settings.maxPending, settings.receives.size > 0 ? new Questions(identity.id) : undefined);
    const parts = { engine, settings, identity, outbox, bridgeId: this.#bridgeId, report: this.#emit };
    this.#engine = engine;
    this.#settings = settings;
    this.#identity = identity;
    this.#outbox = outbox;
    this.#listener = new BridgeListener(parts);
    this.#inbox = new Inbox(parts, this.#listener.listener);
    this.#drain = new BridgeDrain(parts, this.#inbox, this.#listener, this.subscription);
  }

  start(transport: Transport<unknown>): void {
    this.#engine.lifetime.add(this.subscription);
    if (this.subscription.closed) return this.#releaseErrors();
    this.#identity.add(this.#bridgeId, this.#settings);
    this.subscription.add(addDrainable(this.#engine, this.#drain));
    // The transport may call back before it has returned the connection that those calls need.
    const early: (() => void)[] = [];
    try {
      const connection = transport.connect(
        this.#createEndpoint((step) => (this.#connection ? step() : early.push(step))),
      );
      this.#connection = connection;
      this.#outbox.connect(connection);
      this.#inbox.connect(connection);
      this.#drain.connect(connection);
      if (connection.drainable) this.subscription.add(addDrainable(this.#engine, connection.drainable));
      this.#listener.register(connection);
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
    if (this.subscription.closed && !this.#engine.activity.hasBacklog()) this.close();
    return (this.#draining ??= this.#drain.run().finally(() => this.close()));
  }

  /** Also removes the listener that a death has left behind. */
  close(): void {
    runAll([() => this.#listener.unregister(), () => this.#end()]);
  }

  /** `bridge` puts `close` in the place of the subscription's own method. */
  #end(): void {
    Subscription.prototype.unsubscribe.call(this.subscription);
  }

  #createEndpoint(whenConnected: (step: () => void) => void): Endpoint {
    const { sends, receives } = this.#settings;
    const unlessClosed = (step: () => void): void => whenConnected(() => void (this.subscription.closed || step()));
    return {
      '~provider': this.#identity,
      sends: [...sends.values()].map(({ name, schema }) => ({ name, hasSchema: schema !== undefined })),
      receives: [...receives.keys()],
      open: (peerReceives) => unlessClosed(() => this.#open(peerReceives && new Set(peerReceives))),
      suspend: () =>
        unlessClosed(() => {
          this.#outbox.suspend();
          this.#status.next('connecting');
        }),
      end: (reason, cause) => unlessClosed(() => this.#endByTransport(reason, cause, cause !== undefined)),
      fail: (reason, cause) => unlessClosed(() => this.#fail(reason, cause)),
      lose: (reason, cause) => unlessClosed(() => this.#lose(reason, cause)),
      receive: (envelope) => this.#inbox.receive(envelope),
      cancel: (envelope) => this.#inbox.cancel(envelope),
      expectCancellations: (last) => this.#inbox.expectCancellations(last),
      abandon: (envelope) => this.#inbox.abandon(envelope),
      whenWorkEnds: (envelope) => this.#inbox.whenWorkEnds(envelope),
      whenAcknowledged: () => this.#drain.whenAcknowledged(),
      finishWork: () => finishWork(this.#engine, this.#outbox, this.#drain),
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

  /** Another bridge that sends a type stands in for the dead far side, as one worker does for another. */
  #fail(reason: string, cause: unknown): void {
    this.#identity.delete(this.#bridgeId);
    this.#listener.failFromNowOn({ code: 'disconnected', reason: 'the far side is dead.', cause }, (name) =>
      this.#identity.sends(name),
    );
    this.#endByTransport(reason, cause, true);
  }

  #lose(reason: string, cause: unknown): void {
    this.#listener.failFromNowOn({ code: 'disconnected', reason, cause }, () => false);
    this.#endByTransport(reason, cause, cause !== undefined);
  }

  #endByTransport(reason: string, cause: unknown, isReported: boolean): void {
    this.#ending = { code: 'disconnected', reason, cause };
    this.#isEndedByTransport = true;
    if (isReported) this.#emit(new BridgeError(this.#ending));
    this.#end();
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

  #tearDown(): void {
    this.#identity.delete(this.#bridgeId);
    // The user's own store or transport may throw.
    runAll([
      () => this.#listener.close(this.#ending),
      // The last events of a far side that has gone are still delivered.
      () => (this.#isEndedByTransport ? this.#inbox.refuseAll() : this.#inbox.dropQueued()),
      () => this.#connection?.close(),
      () => {
        this.#outbox.close(this.#ending);
        this.#status.next('closed');
        this.#status.complete();
        if (!this.#earlyErrors) this.#errors.complete();
      },
    ]);
  }
}
