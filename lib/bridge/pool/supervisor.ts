import { noop } from 'rxjs';
import { isFunction, rejectArgument } from '../../support/check.js';
import { Counter } from '../../support/counter.js';
import { DEV } from '../../support/dev.js';
import { warn } from '../../support/log.js';
import { runAll } from '../../support/run-all.js';
import { captureZone, outsideZone } from '../../support/zone.js';
import { detailsOf } from '../wire/error-details.js';
import type { Packet } from '../protocol/packet.js';
import type { Answer, Connection, Endpoint } from '../transport.js';
import type { NodePort } from '../transports/node-port.js';
import { overPort, type Port } from '../transports/over-port.js';
import type { PlaceEndpoint } from './pool.js';

/** The wait before replacing a worker that had no event, which doubles for each such worker in a row. */
const FIRST_DELAY_MS = 25;
const MAX_DELAY_MS = 5000;
/** How long a browser's worker that has thrown may still take to make its bridge, which doubles for each failed start. */
const FIRST_GRACE_MS = 2000;
const MAX_GRACE_MS = 8000;

/** A `Worker` of a browser, Node, Bun or Deno. */
export type OwnedWorker = Port & { terminate(): unknown };

/** What a supervisor is given. */
export interface SupervisorSettings {
  readonly create: () => OwnedWorker;
  readonly maxDuration: number;
  readonly gracePeriod: number;
}

interface WorkerRun {
  readonly worker: OwnedWorker;
  connection?: Connection<unknown>;
  hasThrown?: true;
  /** Whether it has not been asked to finish since its last event. */
  hasNewWork: boolean;
  /** Present from when it is asked to finish until it answers. It ends with `gracePeriod` at the latest. */
  finishing?: Promise<void> | undefined;
  /** Set once it has not finished in time, or has given up. It is not asked again. */
  isOverdue?: true;
  /** With `maxDuration`, the events that it has not acknowledged. */
  readonly inFlight: Counter;
  /** What is coming in from it now. */
  arrival?: unknown;
}

/** One place in a pool that owns its workers. It starts a worker, and another whenever that ends or takes too long. */
export class Supervisor implements Connection<Packet> {
  readonly #settings: SupervisorSettings;
  readonly #endpoint: PlaceEndpoint;
  readonly #inZone = captureZone();
  #run: WorkerRun | undefined;
  /** Starts the next worker, or gives up on one that has thrown. */
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** How many workers have been started since the last handshake, and since the last event. */
  #startsSinceOpen = 0;
  #startsSinceEvent = 0;

  constructor(settings: SupervisorSettings, endpoint: PlaceEndpoint) {
    this.#settings = settings;
    this.#endpoint = endpoint;
    this.#start();
  }

  send(packet: Packet): Promise<Answer | void> {
    const { maxDuration } = this.#settings;
    const run = this.#run!;
    const acknowledged = run.connection!.send(packet)!;
    this.#startsSinceEvent = 0;
    run.hasNewWork = true;
    if (maxDuration === Infinity) return acknowledged;
    // Cancelled work that runs on keeps its timer and its worker, or the next event would fail for its time.
    packet.awaitsEnd = true;
    return new Promise((resolve) => {
      let [isAcknowledged, hasEnded] = [false, false];
      const expire = async (): Promise<void> => {
        // Cancelled work must not take the worker's other events with it. Those have limits of their own.
        if (isAcknowledged) await run.inFlight.zero;
        if (hasEnded) return;
        const reason = `maxDuration (${maxDuration} ms) has passed, so the worker was terminated.`;
        resolve({ problem: { code: 'disconnected', reason } });
        this.#replace(run, true, reason, undefined);
      };
      const stopTimer = this.#limit(maxDuration, () => void expire());
      run.inFlight.add();
      void acknowledged.then(async (answer) => {
        isAcknowledged = true;
        run.inFlight.remove();
        resolve(answer);
        await answer?.whenEnded;
        hasEnded = true;
        stopTimer();
      });
    });
  }

  cancel(packet: Packet): void {
    this.#run?.connection!.cancel!(packet);
  }

  abandon(packet: Packet): void {
    this.#run?.connection!.abandon!(packet);
  }

  get canFinish(): boolean {
    return this.#run?.connection?.finishing !== undefined;
  }

  get needsFinish(): boolean {
    const { hasNewWork, finishing, isOverdue } = this.#run ?? {};
    return this.canFinish && !isOverdue && (hasNewWork === true || finishing !== undefined);
  }

  /** Whether `envelope` is coming in from its worker now. */
  isReceiving(envelope: unknown): boolean {
    return this.#run?.arrival === envelope;
  }

  /** Asks its worker to finish, unless it is at it. It resolves when that has finished, has ended, or has used up its time. */
  finish(gracePeriod: number): Promise<void> {
    const run = this.#run!;
    return (run.finishing ??= new Promise((resolve) => {
      run.hasNewWork = false;
      const giveUp = (): void => {
        run.isOverdue = true;
        resolve();
      };
      const stopTimer = this.#limit(gracePeriod, giveUp);
      void run.connection!.finishing!.ask().then((hasFailed) => {
        stopTimer();
        if (hasFailed) return giveUp();
        run.finishing = undefined;
        resolve();
      });
    }));
  }

  close(): void {
    const { hasNewWork, finishing, isOverdue } = this.#run ?? {};
    if (isOverdue && (finishing ?? hasNewWork)) {
      warn(
        `a worker is terminated before it has finished its work. gracePeriod is ${this.#settings.gracePeriod} ms.`,
        DEV && 'Raise it if the work is slow. If it never ends, stop what feeds it, or give it background: true.',
      );
    } else if (finishing) {
      warn('a worker is terminated before it has finished its work, because its bridge was closed meanwhile.');
    }
    this.#terminate();
  }

  #terminate(): void {
    const run = this.#run;
    this.#run = undefined;
    clearTimeout(this.#timer);
    runAll([() => run?.connection?.close(), () => run?.worker.terminate()]);
  }

  #start(): void {
    this.#startsSinceOpen++;
    this.#startsSinceEvent++;
    const worker = this.#settings.create();
    if (!isFunction((worker as Partial<OwnedWorker> | undefined)?.terminate))
      rejectArgument("the result of overPool's function", worker, 'a new Worker');
    // Node would throw an `error` that comes after the connection has stopped listening.
    (worker as Partial<NodePort>).on?.('error', noop);
    const run: WorkerRun = (this.#run = { worker, hasNewWork: true, inFlight: new Counter() });
    run.connection = overPort(worker).connect(this.#endpointFor(run));
    if (this.#run !== run) run.connection.close();
  }

  #endpointFor(run: WorkerRun): Endpoint {
    const endpoint = this.#endpoint;
    return {
      ...endpoint,
      open: (receives) => {
        this.#startsSinceOpen = 0;
        clearTimeout(this.#timer);
        endpoint.open(receives);
      },
      receive: (envelope) => {
        run.arrival = envelope;
        const acknowledged = endpoint.receive(envelope);
        run.arrival = undefined;
        return acknowledged;
      },
      end: (reason, cause) => this.#replace(run, cause !== undefined, reason, cause),
      fail: (reason, cause) => this.#replace(run, true, reason, cause),
      report: (problem, type) => {
        if (problem.code === 'remote' && this.#startsSinceOpen > 0) this.#limitStartUp(run, problem.cause);
        endpoint.report(problem, type);
      },
    };
  }

  /** A browser's worker outlives a throw. Only time tells whether that has ended its start-up, or came from elsewhere. */
  #limitStartUp(run: WorkerRun, cause: unknown): void {
    if (run.hasThrown) return;
    run.hasThrown = true;
    const grace = Math.min(FIRST_GRACE_MS * 2 ** (this.#startsSinceOpen - 1), MAX_GRACE_MS);
    this.#timer = this.#after(grace, () =>
      this.#replace(run, true, `its script threw: ${detailsOf(cause).message}`, cause),
    );
  }

  #replace(run: WorkerRun | undefined, isDeath: boolean, reason: string, cause: unknown): void {
    if (run !== this.#run) return;
    this.#terminate();
    const delay = this.#startsSinceEvent === 0 ? 0 : FIRST_DELAY_MS * 2 ** (this.#startsSinceEvent - 1);
    // Set before the report, whose subscriber may close the bridge.
    this.#timer = this.#after(Math.min(delay, MAX_DELAY_MS), () => this.#restart());
    if (this.#startsSinceOpen > 0) this.#endpoint.failStart(cause instanceof Error ? cause.message : reason, cause);
    else if (isDeath)
      this.#endpoint.report({ code: 'disconnected', reason: `a worker is being replaced: ${reason}`, cause });
  }

  #restart(): void {
    try {
      this.#start();
    } catch (error) {
      this.#replace(this.#run, true, `it could not be started: ${detailsOf(error).message}`, error);
    }
  }

  /** Calls `expire` after a time, unless the returned function is called first. */
  #limit(milliseconds: number, expire: () => void): () => void {
    if (milliseconds === Infinity) return noop;
    // The second timer lets in a message that has waited while this thread was busy.
    let timer = this.#after(milliseconds, () => (timer = this.#after(0, expire)));
    return () => clearTimeout(timer);
  }

  #after(milliseconds: number, work: () => void): ReturnType<typeof setTimeout> {
    return outsideZone(() => setTimeout(() => this.#inZone(work), milliseconds));
  }
}
