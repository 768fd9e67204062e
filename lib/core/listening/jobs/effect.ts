import { Subscription } from 'rxjs';
import { limitError, MILLION } from '../../cascades/dispatch-limit-error.js';
import { Delivery } from '../../delivery/delivery.js';
import type { Engine } from '../../delivery/engine.js';
import { failLate } from '../../delivery/notification.js';
import { maxPendingOf } from '../../delivery/options.js';
import type { BusEvent } from '../../events/bus-event.js';
import type { ListenerClass } from '../../events/listener-class.js';
import { withInfo } from '../../events/listener-info.js';
import type { EffectHandler } from '../listen-options.js';
import type { Once } from '../once.js';
import type { Handler, HandlesByType } from '../register.js';
import { isRemoved } from '../../stores/handle.js';
import { CANCELLED, Completion, DROPPED, OK, type Result, SUPERSEDED } from '../../../support/completion.js';
import { DEV } from '../../../support/dev.js';
import { endOnAbort } from '../../../support/end-on-abort.js';
import { watchForDeadlock } from './deadlock.js';
import type { EffectSettings } from './effect-settings.js';
import { Job } from './job.js';
import { Lane } from './lane.js';
import { watchOrder } from './overtaking.js';

/**
 * A cycle that branches again and again has a lower default `maxPending`, because a million jobs and their deliveries
 * would exhaust a small heap. A handler that queues a long list for itself branches only once.
 */
const MAX_WAITING_IF_BRANCHING = 250_000;
const MAX_BRANCHINGS = 4;

type JobClass = new (
  delivery: Delivery,
  handler: EffectHandler<BusEvent>,
  isBackground: boolean,
  engine: Engine,
) => Job;

/** A handler that does work, and the jobs that run or wait for it. */
export class Effect {
  /** Takes an event: it returns what is still to be done, and throws what fails at once. */
  readonly listener: Handler;
  /** Set it before a removal that is to leave the work alone. */
  keepsWork = false;
  readonly #engine: Engine;
  readonly #handler: EffectHandler<BusEvent>;
  readonly #settings: EffectSettings;
  readonly #once: Once | undefined;
  readonly #JobClass: JobClass;
  /** The lane of all events that have no key, which saves most handlers three look-ups for each job. */
  readonly #keyless = new Lane(undefined);
  /** By key. A lane is here only while it has jobs. */
  readonly #lanes = new Map<unknown, Lane>();
  /** How many jobs wait for a turn, in all lanes. */
  #waiting = 0;
  #registration: { readonly handle: Subscription; readonly parts: Map<ListenerClass, Subscription> } | undefined;

  constructor(
    engine: Engine,
    handler: EffectHandler<BusEvent>,
    settings: EffectSettings,
    once: Once | undefined,
    JobClass: JobClass = Job,
  ) {
    this.#JobClass = JobClass;
    this.#engine = engine;
    this.#handler = handler;
    this.#settings = settings;
    this.#once = once;
    // The synchronous provider has no other use for this option, and has not checked it.
    maxPendingOf(engine);
    // A key and a filter are the user's code too.
    const hears = () => (settings.key ?? settings.filter) !== undefined || !this.#isExhausted(undefined);
    this.listener = withInfo<Handler>((event) => this.#accept(event), { listener: handler, hears });
  }

  /** Gives it the registration whose end cancels its work. The removal that `once` makes does not. */
  attach(handle: Subscription, parts: HandlesByType): void {
    this.#registration = { handle, parts: new Map(parts) };
    for (const [type, part] of parts) part.add(() => this.#outlivesRegistration || this.#remove(type));
  }

  get #outlivesRegistration(): boolean {
    return this.keepsWork || this.#once?.spent === true;
  }

  #accept(event: BusEvent): Job | undefined {
    const { concurrency, key: keyOf, background, maxConcurrency, keepLatest } = this.#settings;
    const delivery = this.#engine.findDeliveryOf(event) ?? Delivery.forRetry(this.#engine, event);
    if (!this.isRegistered(event)) return decline(delivery, CANCELLED);
    const key = keyOf?.(event);
    if (DEV && (concurrency === 'switch' || concurrency === 'concat' || keepLatest))
      watchOrder(this.listener, delivery, key);
    if (this.#isExhausted(key)) return decline(delivery, DROPPED);
    // A loop, because a teardown can start another job.
    while (concurrency === 'switch' && this.#findLane(key)?.last?.mayStillAnswer) {
      this.#findLane(key)!.last!.stop(SUPERSEDED);
    }
    if (!this.isRegistered(event)) return decline(delivery, CANCELLED);

    const lane = this.#findLane(key) ?? new Lane(key);
    // The jobs that are about to be offered a free turn do not count as waiting, but nothing overtakes them.
    const freeTurns = maxConcurrency - lane.turns;
    const mustWait = freeTurns <= 0 || lane.waiting > 0;
    const replaced = keepLatest && lane.waiting > freeTurns ? lane.last : undefined;
    if (lane.waiting >= freeTurns && !replaced) this.#checkRoom(delivery, this.#waiting - freeTurns);
    const job = this.#addJob(delivery, lane, mustWait);
    replaced?.stop(DROPPED);
    delivery.tracker?.adopt(job);
    if (job.isWaiting && mustWait) this.#holdBack(job, lane);
    else if (job.isWaiting) job.start();
    if (job.result) return job.asReturned();

    job.keepContext();
    if (this.#once) this.#cancelAtEndOfLife(job);
    if (!background) return job;
    job.follow(({ outcome, error }) => {
      if (outcome === 'failed')
        delivery.reenter(() => failLate(delivery, undefined, this.listener, error), 'when free');
    });
    return undefined;
  }

  /** It asks the causes of a removal, which are all known before the first teardown can let a waiting job go. */
  isRegistered({ listenerClass }: BusEvent): boolean {
    if (this.#engine.closed || this.#settings.signal?.aborted) return false;
    if (!this.#registration) return true;
    const part = this.#registration.parts.get(listenerClass);
    return (
      part !== undefined && (this.#outlivesRegistration || !(isRemoved(this.#registration.handle) || isRemoved(part)))
    );
  }

  #findLane(key: unknown): Lane | undefined {
    return key === undefined ? this.#keyless : this.#lanes.get(key);
  }

  #isExhausted(key: unknown): boolean {
    return this.#settings.concurrency === 'exhaust' && this.#findLane(key)?.last?.isRunning === true;
  }

  /** In a cycle it refuses the whole cascade, so that there is one report and not one for each branch. */
  #checkRoom({ event, node }: Delivery, waiting: number): void {
    const cascade = node?.cascade.cycle && node.cascade;
    const keepsBranching = cascade && node.branchings > MAX_BRANCHINGS;
    const max = this.#engine.maxPending ?? (keepsBranching ? MAX_WAITING_IF_BRANCHING : MILLION);
    if (waiting < max) return;
    const excess = {
      limit: `maxPending (${max}) for a '${this.#settings.concurrency}' handler`,
      advice: DEV && 'Make the handler faster, let more jobs run at once, or raise maxPending.',
    };
    throw cascade ? cascade.refuse(event, excess) : limitError(excess, event);
  }

  #addJob(delivery: Delivery, lane: Lane, mustWait: boolean): Job {
    const job = new this.#JobClass(delivery, this.#handler, this.#settings.background === true, this.#engine);
    if (!lane.last && lane !== this.#keyless) this.#lanes.set(lane.key, lane);
    lane.add(job);
    if (mustWait) this.#waiting++;
    else lane.giveTurn();
    // Bound, because V8 would put an arrow function in the old generation, where it keeps finished jobs alive.
    job.onEnd = this.#endJob.bind(this, lane, job);
    return job;
  }

  #endJob(lane: Lane, job: Job, result: Result): void {
    lane.remove(job);
    if (!job.hasTurn) this.#waiting--;
    if (!lane.last && lane !== this.#keyless) this.#lanes.delete(lane.key);
    // The next job has its turn before the end of this one sets anything off, so that nothing overtakes it.
    const next = this.#passTurn(lane, result);
    job.settle(result);
    this.#startFrom(next, lane, result);
  }

  /** Gives a free turn to the first job that waits, and returns that. After a cancellation, its caller may be next. */
  #passTurn(lane: Lane, cause: Result): Job | undefined {
    if (!lane.firstWaiting || lane.turns >= this.#settings.maxConcurrency) return undefined;
    const { caller, event } = lane.firstWaiting.delivery;
    const postpone = cause === CANCELLED && this.isRegistered(event) && caller.awaited?.postpone;
    if (!postpone) {
      this.#waiting--;
      return lane.giveTurn();
    }
    if (lane.isOfferDue) return undefined;
    lane.isOfferDue = true;
    postpone(() => {
      lane.isOfferDue = false;
      this.#startFrom(this.#passTurn(lane, OK), lane, OK);
    });
    return undefined;
  }

  /** Starts `first`, and then others for as long as turns are free. */
  #startFrom(first: Job | undefined, lane: Lane, cause: Result): void {
    for (let job = first; job; job = this.#passTurn(lane, cause)) {
      const { event } = job.delivery;
      job.startLate(() => this.isRegistered(event));
    }
  }

  #holdBack(job: Job, lane: Lane): void {
    if (this.#settings.background) return;
    const { kind, completion } = job.delivery.caller;
    if (kind === 'in turn') {
      completion.follow(({ outcome }) => {
        if (outcome === 'cancelled' && job.isWaiting) job.cancel();
      });
    }
    if (DEV) watchForDeadlock(lane, job, this.#handler);
  }

  /** The work of a `once` handler outlives its registration, so it has to watch for `close` and the signal itself. */
  #cancelAtEndOfLife(job: Job): void {
    const cancellation = new Subscription(() => job.cancel());
    job.follow(() => cancellation.unsubscribe());
    this.#engine.lifetime.add(cancellation);
    endOnAbort(cancellation, this.#settings.signal);
  }

  #remove(type: ListenerClass): void {
    this.#registration!.parts.delete(type);
    const jobs = [this.#keyless, ...this.#lanes.values()].flatMap((lane) => lane.listJobs());
    for (const job of jobs) if (job.delivery.event.listenerClass === type) job.cancel();
  }
}

/** Tells whoever tracks the delivery why no job was started. */
function decline({ tracker }: Delivery, result: Result): undefined {
  const work = new Completion();
  work.settle(result);
  tracker?.adopt(work);
}
