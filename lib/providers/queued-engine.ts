import type { SchedulerLike } from 'rxjs';
import { type Callback, type Delivery, Engine, type Waiter } from '../delivery/engine.js';
import type { ProviderOptions } from '../delivery/options.js';
import type { BusEvent } from '../events/bus-event.js';
import type { Target } from '../events/dispatcher.js';
import type { ListenerSource } from '../stores/listener-store.js';
import { Backlog } from './backlog.js';
import { checkScheduler } from './task.js';

/** Keeps events in a backlog for a scheduler, and never starts one delivery while another's listeners are running. */
export abstract class QueuedEngine extends Engine {
  protected readonly backlog: Backlog;
  /** Whether the scheduler is running this engine's work. */
  protected onTurn = false;

  constructor(
    source: ListenerSource,
    protected readonly scheduler: SchedulerLike,
    options: ProviderOptions | undefined,
  ) {
    super(source, options);
    this.backlog = new Backlog(this, ({ event }) => this.arrange(event), options, checkScheduler(scheduler));
  }

  /** Asks the scheduler for a turn for an event that has joined the backlog. */
  protected abstract arrange(event: BusEvent): void;

  /** Makes up for turns that came while listeners were running, and so had to be passed up. */
  protected abstract catchUp(): void;

  submit(event: BusEvent, target: Target, override?: Callback, waiter?: Waiter): void {
    this.backlog.accept(event, target, override, waiter);
  }

  /** A replay, or the rest of an awaited delivery, runs listeners out of turn. */
  override within<Argument, Result>(
    delivery: Delivery,
    work: (delivery: Delivery, argument: Argument) => Result,
    argument: Argument,
  ): Result {
    try {
      return super.within(delivery, work, argument);
    } finally {
      if (!this.onTurn && !this.current) this.catchUp();
    }
  }
}
