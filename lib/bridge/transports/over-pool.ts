import type { PayloadEvent } from '../../index.js';
import { checkLimit, checkOptions, rejectArgument } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { Queue } from '../../support/queue.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';
import { detailsOf } from '../error-details.js';
import { pack, type Packet, type TransferOptions } from '../protocol/packet.js';
import type { Answer, Connection, Endpoint, Envelope, Transport } from '../transport.js';
import { overPort, type Port } from './over-port.js';

/** Settings of a pool. */
type PoolOptions = TransferOptions & {
  /** How many events one worker has at once. The rest wait in order. Default: 1. */
  readonly maxInFlight?: number | undefined;
};

interface PoolWorker {
  connection?: Connection<unknown>;
  /** The names that it receives. Absent while it is not open. */
  receives: ReadonlySet<string> | undefined;
  inFlight: number;
}

interface Task {
  readonly packet: Packet;
  readonly resolve: (answer: Answer | void) => void;
  worker?: PoolWorker;
}

class Pool implements Connection<Packet> {
  readonly #endpoint: Endpoint;
  readonly #options: PoolOptions & { readonly maxInFlight: number };
  /** Those that live. The one that was given an event last is last. */
  readonly #workers = new Set<PoolWorker>();
  readonly #waiting = new Queue<Task>();
  /** The tasks that have not ended. */
  readonly #tasks = new Map<Packet, Task>();

  constructor(
    transports: readonly Transport<unknown>[],
    endpoint: Endpoint,
    options: PoolOptions & { maxInFlight: number },
  ) {
    this.#endpoint = endpoint;
    this.#options = options;
    const workers = transports.map((): PoolWorker => ({ receives: undefined, inFlight: 0 }));
    for (const worker of workers) this.#workers.add(worker);
    try {
      workers.forEach((worker, index) => {
        worker.connection = transports[index]!.connect(this.#endpointFor(worker));
        // It has ended before.
        if (!this.#workers.has(worker)) worker.connection.close();
      });
    } catch (error) {
      this.close();
      throw error;
    }
  }

  pack(envelope: Envelope, event: PayloadEvent, isSentNow?: boolean): Packet {
    const startsNow = isSentNow && this.#waiting.size === 0 && this.#choose(envelope.type) !== undefined;
    return pack(envelope, [...(this.#options.transfer?.(event) ?? [])], startsNow, this.#endpoint);
  }

  send(packet: Packet): Promise<Answer | void> {
    return new Promise((resolve) => {
      const task = { packet, resolve };
      this.#tasks.set(packet, task);
      this.#waiting.push(task);
      this.#startTasks();
    });
  }

  cancel(packet: Packet): void {
    const task = this.#tasks.get(packet);
    if (task?.worker) task.worker.connection!.cancel!(packet);
    else if (task) this.#finish(task, { undone: 'cancelled' });
  }

  close(): void {
    const workers = [...this.#workers];
    this.#workers.clear();
    this.#waiting.clear();
    for (const { connection } of workers) connection?.close();
  }

  #endpointFor(worker: PoolWorker): Endpoint {
    const endpoint = this.#endpoint;
    const change = (receives: PoolWorker['receives']): void => {
      worker.receives = receives;
      this.#update();
    };
    const remove = (isDeath: boolean, reason: string, cause: unknown): void => {
      if (!this.#workers.delete(worker)) return;
      worker.connection?.close();
      if (this.#workers.size === 0)
        return isDeath && endpoint.fail ? endpoint.fail(reason, cause) : endpoint.end(reason, cause);
      if (isDeath) endpoint.report({ code: 'disconnected', reason: `a worker has left the pool: ${reason}`, cause });
      this.#update();
    };
    return {
      ...endpoint,
      open: (receives) => change(new Set(receives)),
      suspend: () => change(undefined),
      end: (reason, cause) => remove(cause !== undefined, reason, cause),
      fail: (reason, cause) => remove(true, reason, cause),
    };
  }

  /** It opens with no names, since the workers' may differ, and a replay event would reach only one of them. */
  #update(): void {
    if (this.#workers.size === 0) return;
    this.#startTasks();
    if ([...this.#workers].some(({ receives }) => receives)) this.#endpoint.open();
    else this.#endpoint.suspend();
  }

  /** The least busy worker that has room for an event of `type`. */
  #choose(type: string): PoolWorker | undefined {
    let chosen: PoolWorker | undefined;
    for (const worker of this.#workers) {
      if (worker.inFlight < (chosen?.inFlight ?? this.#options.maxInFlight) && worker.receives?.has(type))
        chosen = worker;
    }
    return chosen;
  }

  #startTasks(): void {
    for (let task = this.#waiting.peek(); task; task = this.#waiting.peek()) {
      const { type } = task.packet.envelope;
      const isWanted = this.#tasks.has(task.packet);
      const worker = isWanted ? this.#choose(type) : undefined;
      if (isWanted && !worker && this.#mayBeReceived(type)) return;
      this.#waiting.take();
      if (worker) this.#start(task, worker);
      else this.#finish(task);
    }
  }

  #mayBeReceived(type: string): boolean {
    for (const { receives } of this.#workers) if (receives?.has(type) !== false) return true;
    return false;
  }

  #start(task: Task, worker: PoolWorker): void {
    task.worker = worker;
    worker.inFlight++;
    this.#workers.delete(worker);
    this.#workers.add(worker);
    const end = (answer: Answer | void): void => {
      worker.inFlight--;
      this.#finish(task, answer);
      this.#startTasks();
    };
    try {
      void worker.connection!.send(task.packet)!.then(end);
    } catch (cause) {
      end({ problem: { code: 'unsendable', reason: `the event cannot be sent. ${detailsOf(cause).message}`, cause } });
    }
  }

  #finish(task: Task, answer?: Answer | void): void {
    this.#tasks.delete(task.packet);
    task.resolve(answer);
  }
}

/**
 * A transport with answers that gives each event to the least busy of several workers, each of which has its own
 * `overPort`. A worker's death fails only its own events, and the bridge closes with the last.
 *
 * @example
 * bridge(events, overPool([new Worker(url), new Worker(url)]), { send: resizeRequested, receive: resized });
 */
export function overPool(ports: readonly Port[], options?: PoolOptions): Transport<unknown> {
  if (!Array.isArray(ports) || ports.length === 0)
    rejectArgument('ports', ports, 'a list of at least one worker or port');
  const { maxInFlight = 1, transfer } = checkOptions(options);
  if (DEV) warnOfUnknownOptions(options, ['transfer', 'maxInFlight']);
  const transports = ports.map((port: Port) => overPort(port, { transfer }));
  const settings = { transfer, maxInFlight: checkLimit(maxInFlight, 'maxInFlight') };
  return { connect: (endpoint) => new Pool(transports, endpoint, settings) };
}
