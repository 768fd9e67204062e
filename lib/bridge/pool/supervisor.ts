import { noop } from 'rxjs';
import { isFunction, rejectArgument } from '../../support/check.js';
import { captureZone, outsideZone } from '../../support/zone.js';
import { detailsOf } from '../error-details.js';
import type { Answer, Connection, Endpoint } from '../transport.js';
import type { NodePort } from '../transports/node-port.js';
import { overPort, type Port } from '../transports/over-port.js';

/** How many workers in a row may end before their handshake. */
const MAX_FAILED_STARTS = 3;
/** The wait before replacing a worker that had no event, which doubles for each such worker in a row. */
const FIRST_DELAY_MS = 25;
const MAX_DELAY_MS = 5000;

/** A browser's or Node's `Worker`. */
export type OwnedWorker = Port & { terminate(): unknown };

/** What a supervisor is given. */
export interface SupervisorSettings {
  readonly create: () => OwnedWorker;
  readonly maxDuration: number;
  /** Closes the whole bridge. */
  readonly giveUp: (reason: string, cause: unknown) => void;
}

interface Run {
  readonly worker: OwnedWorker;
  connection?: Connection<unknown>;
}

/** One place in a pool that owns its workers. It starts a worker, and another whenever that ends or takes too long. */
export class Supervisor implements Connection<unknown> {
  readonly #settings: SupervisorSettings;
  readonly #endpoint: Endpoint;
  readonly #inZone = captureZone();
  #run: Run | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** How many workers have been started since the last handshake, and since the last event. */
  #startsSinceOpen = 0;
  #startsSinceEvent = 0;

  constructor(settings: SupervisorSettings, endpoint: Endpoint) {
    this.#settings = settings;
    this.#endpoint = endpoint;
    this.#start();
  }

  send(packet: unknown): Promise<Answer | void> {
    const { maxDuration } = this.#settings;
    const run = this.#run!;
    const acknowledged = run.connection!.send(packet)!;
    this.#startsSinceEvent = 0;
    if (maxDuration === Infinity) return acknowledged;
    return new Promise((resolve) => {
      const expire = (): void => {
        const reason = `maxDuration (${maxDuration} ms) has passed, so the worker was terminated.`;
        resolve({ problem: { code: 'disconnected', reason } });
        this.#replace(run, true, reason, undefined);
      };
      // The second timer lets in an acknowledgement that has waited while this thread was busy.
      let timer = this.#after(maxDuration, () => (timer = this.#after(0, expire)));
      void acknowledged.then(resolve).then(() => clearTimeout(timer));
    });
  }

  cancel(packet: unknown): void {
    this.#run?.connection!.cancel!(packet);
  }

  abandon(packet: unknown): void {
    this.#run?.connection!.abandon!(packet);
  }

  close(): void {
    const run = this.#run;
    this.#run = undefined;
    clearTimeout(this.#timer);
    run?.connection?.close();
    run?.worker.terminate();
  }

  #start(): void {
    this.#startsSinceOpen++;
    this.#startsSinceEvent++;
    const worker = this.#settings.create();
    if (!isFunction((worker as Partial<OwnedWorker> | undefined)?.terminate))
      rejectArgument("the result of overPool's function", worker, 'a new Worker');
    // Node would throw an `error` that comes after the connection has stopped listening.
    (worker as Partial<NodePort>).on?.('error', noop);
    const run: Run = (this.#run = { worker });
    run.connection = overPort(worker).connect(this.#endpointFor(run));
    if (this.#run !== run) run.connection.close();
  }

  #endpointFor(run: Run): Endpoint {
    const endpoint = this.#endpoint;
    return {
      ...endpoint,
      open: (receives) => {
        this.#startsSinceOpen = 0;
        endpoint.open(receives);
      },
      end: (reason, cause) => this.#replace(run, cause !== undefined, reason, cause),
      fail: (reason, cause) => this.#replace(run, true, reason, cause),
      report: (problem, type) => {
        // A browser's worker outlives a script that throws, but would never make its bridge.
        if (problem.code !== 'remote' || this.#startsSinceOpen === 0) return endpoint.report(problem, type);
        this.#replace(run, true, `its script threw: ${detailsOf(problem.cause).message}`, problem.cause);
      },
    };
  }

  #replace(run: Run | undefined, isDeath: boolean, reason: string, cause: unknown): void {
    if (run !== this.#run) return;
    this.close();
    if (this.#startsSinceOpen >= MAX_FAILED_STARTS) {
      const detail = cause instanceof Error ? cause.message : reason;
      return this.#settings.giveUp(`${MAX_FAILED_STARTS} workers in a row have failed to start: ${detail}`, cause);
    }
    const delay = this.#startsSinceEvent === 0 ? 0 : FIRST_DELAY_MS * 2 ** (this.#startsSinceEvent - 1);
    // Set before the report, whose subscriber may close the bridge.
    this.#timer = this.#after(Math.min(delay, MAX_DELAY_MS), () => this.#restart());
    if (isDeath)
      this.#endpoint.report({ code: 'disconnected', reason: `a worker is being replaced: ${reason}`, cause });
  }

  #restart(): void {
    try {
      this.#start();
    } catch (error) {
      this.#replace(this.#run, true, `it could not be started: ${detailsOf(error).message}`, error);
    }
  }

  #after(milliseconds: number, work: () => void): ReturnType<typeof setTimeout> {
    return outsideZone(() => setTimeout(() => this.#inZone(work), milliseconds));
  }
}
