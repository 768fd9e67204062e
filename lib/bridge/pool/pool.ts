import { noop } from 'rxjs';
import type { PayloadEvent } from '../../index.js';
import { runAll } from '../../support/run-all.js';
import { unsendable } from '../wire/acknowledgement.js';
import { pack, type Packet, type TransferOptions } from '../protocol/packet.js';
import type { Answer, Connection, Endpoint, Envelope } from '../transport.js';
import { Backlog, type Waiting } from './backlog.js';

/** How many workers in a row may end before their handshake, until their place counts as dead. */
const MAX_FAILED_STARTS = 3;

/** The pool, as one of its places sees it. */
export interface PlaceEndpoint extends Endpoint {
  /** A worker has ended before its handshake, and another will be started. */
  failStart(reason: string, cause: unknown): void;
}

/** One place in a pool: the transport to a given worker, or to one worker after another. */
export interface Place {
  connect(endpoint: PlaceEndpoint): Connection<unknown>;
}

interface PoolWorker {
  connection?: Connection<unknown>;
  /** The names that it receives. It is absent while the worker is not open, and a new set each time that it opens. */
  receives: ReadonlySet<string> | undefined;
  /** Whether it has turned an event away because it is closing. */
  isDraining: boolean;
  inFlight: number;
  /** How many cancelled events it still works on. It gets no new one meanwhile, which would share their time limit. */
  cancelled: number;
  /** How many workers in its place have failed to start since the last handshake. */
  failedStarts: number;
}

const keepsFailing = ({ failedStarts }: PoolWorker): boolean => failedStarts >= MAX_FAILED_STARTS;

/** A worker that has sent an event, as it was then. */
type Asker = readonly [PoolWorker, PoolWorker['receives']];

interface Task extends Waiting<Task> {
  readonly packet: Packet;
  readonly acknowledged: Promise<Answer | void>;
  readonly resolve: (answer: Answer | void) => void;
  worker?: PoolWorker | undefined;
  isUnwanted?: true;
}

/** The checked options of a pool. */
export type PoolSettings = TransferOptions & { readonly maxInFlight: number };

const NO_WORKER: Answer = {
  problem: { code: 'disconnected', reason: 'no worker that receives it is left in the pool.' },
};

/** Gives each event to the least busy of several connections. */
export class Pool implements Connection<Packet> {
  readonly #endpoint: Endpoint;
  readonly #settings: PoolSettings;
  /** Those that live. The one that was given an event last is last. */
  readonly #workers = new Set<PoolWorker>();
  /** What the dead ones received. One that died before its handshake may have received anything. */
  readonly #dead: PoolWorker['receives'][] = [];
  /** By type, so that an event which has to wait delays no other type. */
  readonly #backlogs = new Map<string, Backlog<Task>>();
  /** The tasks that have not ended. */
  readonly #tasks = new Map<Packet, Task>();
  /** By the envelope of a worker's event, and by the packet of each answer to it. */
  readonly #askers = new WeakMap<object, Asker>();
  #taskCount = 0;

  constructor(places: readonly Place[], endpoint: Endpoint, settings: PoolSettings) {
    this.#endpoint = endpoint;
    this.#settings = settings;
    const workers = places.map((): PoolWorker => ({
      receives: undefined,
      isDraining: false,
      inFlight: 0,
      cancelled: 0,
      failedStarts: 0,
    }));
    for (const worker of workers) this.#workers.add(worker);
    try {
      workers.forEach((worker, index) => {
        worker.connection = places[index]!.connect(this.#endpointFor(worker));
        // It has ended before.
        if (!this.#workers.has(worker)) worker.connection.close();
      });
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The payload is always copied, since a worker may turn the event away. */
  pack(envelope: Envelope, event: PayloadEvent): Packet {
    return pack(envelope, [...(this.#settings.transfer?.(event) ?? [])], false, this.#endpoint);
  }

  address(packet: Packet, question: Envelope): void {
    this.#askers.set(packet, this.#askers.get(question)!);
  }

  send(packet: Packet): Promise<Answer | void> {
    let resolve!: Task['resolve'];
    const acknowledged = new Promise<Answer | void>((given) => (resolve = given));
    const task = { packet, acknowledged, resolve, order: this.#taskCount++ };
    this.#tasks.set(packet, task);
    const [asker, receives] = this.#askers.get(packet) ?? [];
    // An answer goes to the worker that has asked, however busy that is: it may be waiting for it.
    if (!receives?.has(packet.envelope.type)) this.#enqueue(task);
    else if (asker!.receives === receives && this.#workers.has(asker!)) this.#start(task, asker!);
    else this.#finish(task);
    return acknowledged;
  }

  cancel(packet: Packet): void {
    this.#takeBack(packet)?.cancel!(packet);
  }

  abandon(packet: Packet): void {
    this.#takeBack(packet)?.abandon!(packet);
  }

  close(): void {
    const workers = [...this.#workers];
    this.#workers.clear();
    this.#backlogs.clear();
    this.#tasks.clear();
    runAll(workers.map((worker) => () => worker.connection?.close()));
  }

  /** Resolves when the events that it has now are acknowledged. */
  protected whenTasksEnd(): Promise<unknown> {
    return Promise.all([...this.#tasks.values()].map(({ acknowledged }) => acknowledged));
  }

  /** Drops a task that waits. Of one that a worker has, it returns that worker's connection. */
  #takeBack(packet: Packet): Connection<unknown> | undefined {
    const task = this.#tasks.get(packet);
    if (!task) return undefined;
    task.isUnwanted = true;
    if (task.worker) return task.worker.connection;
    this.#backlogs.get(packet.envelope.type)!.remove(task);
    this.#finish(task, { undone: 'cancelled' });
    return undefined;
  }

  #endpointFor(worker: PoolWorker): PlaceEndpoint {
    const endpoint = this.#endpoint;
    const change = (receives: PoolWorker['receives']): void => {
      worker.receives = receives;
      worker.isDraining = false;
      if (receives) worker.failedStarts = 0;
      this.#update();
    };
    return {
      ...endpoint,
      open: (receives) => change(new Set(receives)),
      suspend: () => change(undefined),
      end: (reason, cause) => this.#remove(worker, cause !== undefined, reason, cause),
      fail: (reason, cause) => this.#remove(worker, true, reason, cause),
      failStart: (reason, cause) => this.#failStart(worker, reason, cause),
      receive: (envelope) => {
        if (endpoint.sends.length > 0) this.#askers.set(envelope as object, [worker, worker.receives]);
        return endpoint.receive(envelope);
      },
      forgetPeer: noop,
    };
  }

  #remove(worker: PoolWorker, isDeath: boolean, reason: string, cause: unknown): void {
    const endpoint = this.#endpoint;
    const { receives } = worker;
    if (!this.#workers.delete(worker)) return;
    if (isDeath) this.#dead.push(receives);
    if (this.#workers.size > 0) {
      for (const type of receives ?? []) if (!this.#mayBeReceived(type)) this.#finishAll(type, NO_WORKER);
    }
    worker.connection?.close();
    if (this.#workers.size === 0) return isDeath ? this.#fail(reason, cause) : endpoint.end(reason, cause);
    if (isDeath) endpoint.report({ code: 'disconnected', reason: `a worker has left the pool: ${reason}`, cause });
    this.#update();
  }

  /** The pool closes only if the last start has failed in every place, so one that is still starting gets its chance. */
  #failStart(worker: PoolWorker, reason: string, cause: unknown): void {
    const workers = [...this.#workers];
    worker.failedStarts++;
    if (workers.some(keepsFailing) && workers.every(({ failedStarts }) => failedStarts > 0))
      return this.#fail(`${MAX_FAILED_STARTS} workers in a row have failed to start: ${reason}`, cause);
    this.#endpoint.report({
      code: 'disconnected',
      reason: `a worker has failed to start, and is being replaced: ${reason}`,
      cause,
    });
    this.#startTasks();
  }

  #fail(reason: string, cause: unknown): void {
    const endpoint = this.#endpoint;
    if (endpoint.fail) endpoint.fail(reason, cause);
    else endpoint.end(reason, cause);
  }

  /** It opens with no names, since the workers' may differ, and a replay event would reach only one of them. */
  #update(): void {
    if (this.#workers.size === 0) return;
    this.#startTasks();
    if ([...this.#workers].some(({ receives }) => receives)) this.#endpoint.open();
    else this.#endpoint.suspend();
  }

  #enqueue(task: Task): void {
    task.worker = undefined;
    const { type } = task.packet.envelope;
    if (!this.#backlogs.has(type)) this.#backlogs.set(type, new Backlog());
    this.#backlogs.get(type)!.add(task);
    this.#startTasks();
  }

  /** Starts the oldest task for which a worker has room, for as long as there is one. */
  #startTasks(): void {
    while (this.#workers.size > 0) {
      let oldest: readonly [Task, PoolWorker] | undefined;
      for (const [type, { first }] of this.#backlogs) {
        if (!first || (oldest && oldest[0].order < first.order)) continue;
        const worker = this.#choose(type);
        if (worker) oldest = [first, worker];
        else if (!this.#mayBeReceived(type)) this.#finishAll(type, this.#hasDiedOut(type) ? NO_WORKER : undefined);
      }
      if (!oldest) return;
      this.#backlogs.get(oldest[0].packet.envelope.type)!.remove(oldest[0]);
      this.#start(...oldest);
    }
  }

  /** The least busy worker that has room for an event of `type`. */
  #choose(type: string): PoolWorker | undefined {
    let chosen: PoolWorker | undefined;
    for (const worker of this.#workers) {
      const hasRoom =
        !worker.isDraining &&
        worker.cancelled === 0 &&
        worker.inFlight < (chosen?.inFlight ?? this.#settings.maxInFlight);
      if (hasRoom && worker.receives?.has(type)) chosen = worker;
    }
    return chosen;
  }

  #mayBeReceived(type: string): boolean {
    for (const worker of this.#workers) if (worker.receives?.has(type) ?? !keepsFailing(worker)) return true;
    return false;
  }

  #hasDiedOut(type: string): boolean {
    return this.#dead.some((receives) => receives?.has(type) !== false) || [...this.#workers].some(keepsFailing);
  }

  #start(task: Task, worker: PoolWorker): void {
    const { receives } = worker;
    task.worker = worker;
    worker.inFlight++;
    this.#workers.delete(worker);
    this.#workers.add(worker);
    const end = (answer: Answer | void): void => {
      worker.inFlight--;
      if (answer?.whenEnded) void this.#waitOut(answer.whenEnded, worker);
      if (answer?.isUnstarted && worker.receives === receives) worker.isDraining = true;
      if (answer?.isUnstarted && this.#mayGoElsewhere(task)) return this.#enqueue(task);
      this.#finish(task, answer);
      this.#startTasks();
    };
    try {
      void worker.connection!.send(task.packet)!.then(end);
    } catch (cause) {
      worker.inFlight--;
      this.#finish(task, { problem: unsendable(cause) });
    }
  }

  async #waitOut(cancelledWork: Promise<void>, worker: PoolWorker): Promise<void> {
    worker.cancelled++;
    await cancelledWork;
    worker.cancelled--;
    this.#startTasks();
  }

  /** Buffers that were moved to the first worker are gone, and an answer was for that worker alone. */
  #mayGoElsewhere({ packet, isUnwanted }: Task): boolean {
    const isRepeatable = !packet.transfer?.length && !this.#askers.has(packet);
    return isRepeatable && !isUnwanted && this.#mayBeReceived(packet.envelope.type);
  }

  #finishAll(type: string, answer: Answer | undefined): void {
    const backlog = this.#backlogs.get(type);
    for (let task = backlog?.first; task; task = backlog!.first) {
      backlog!.remove(task);
      this.#finish(task, answer);
    }
  }

  #finish(task: Task, answer?: Answer | void): void {
    this.#tasks.delete(task.packet);
    task.resolve(answer);
  }
}
