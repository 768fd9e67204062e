import { CascadeNode } from '../cascades/cascade-node.js';
import type { BusEvent } from '../events/bus-event.js';
import type { ExceptionCallback, Target } from '../events/dispatcher.js';
import { enter, running } from './call-stack.js';
import type { Result } from './completion.js';
import type { Context } from './context.js';
import type { Host } from './host.js';
import type { Outcome, Progress } from './progress.js';

/**
 * What was dispatched, and where its listeners run: in which cascade, async context and frame. This is all that a
 * notification knows of its `Delivery`.
 *
 * Its fields are declared and not defined, none is `#`, and `Delivery` sets them all: V8 would otherwise run a second
 * function to set them up, once for each event.
 */
export abstract class Dispatch {
  declare readonly host: Host;
  declare readonly event: BusEvent;
  declare readonly target: Target;
  /** The event whose listener made the dispatch, on any provider. */
  declare readonly cause: BusEvent | undefined;
  /** The exception callback in force at dispatch. `undefined` stands for the default. */
  declare readonly callback: ExceptionCallback | undefined;
  /** Absent until the delivery has ended. */
  declare outcome: Outcome | undefined;
  /** Present if anybody tracks the delivery. */
  declare progress: Progress | undefined;
  /** Present once the `dispatch` call has returned with work left. */
  declare context: Context | undefined;
  /** Its place in a cascade. Until `requireNode`, only a dispatch that another has caused has one. */
  declare node: CascadeNode | undefined;
  /** Whether it has waited for a listener's work, and whether it has then dispatched, which makes it a round. */
  declare protected round: 'none' | 'due' | 'counted';

  /** Ends the delivery with an error for whoever dispatched. */
  abstract abort(error: unknown): void;

  /** Keeps the delivery pending until a listener's `work` ends, and then calls `onEnd`, which may throw an abortion. */
  abstract waitFor(work: PromiseLike<unknown>, listener: object, onEnd: (result: Result) => void): void;

  /** Its place in a cascade, which it starts if need be. */
  requireNode(): CascadeNode {
    if (!this.node) {
      this.node = CascadeNode.root(this.event, this.host.maxCascadeSize);
      if (this.outcome) this.node.end();
    }
    return this.node;
  }

  /** Makes the place of an event that one of its listeners dispatches. */
  createChildNode(event: BusEvent): CascadeNode {
    const child = this.requireNode().child(event);
    if (this.round === 'due') {
      this.round = 'counted';
      child.cascade.countRound(this.host.activity.busy$);
    }
    return child;
  }

  /** Notes that what runs from now on has waited. */
  noteWait(): void {
    if (this.round === 'none') this.round = 'due';
  }

  /** Runs `work` as this delivery, so that what it dispatches joins the cascade. */
  inFrame<Returned>(work: (dispatch: this) => Returned): Returned {
    const { host: engine, event, target } = this;
    const outer = running.top;
    enter({ engine, event, target, outer, delivery: this, listeners: undefined, depth: 0, inSubscriber: false });
    try {
      return work(this);
    } finally {
      running.top = outer;
    }
  }

  /** The same for work whose throw aborts the event. */
  runInFrame<Returned>(work: (dispatch: this) => Returned): Returned | undefined {
    try {
      return this.inFrame(work);
    } catch (abortion) {
      this.abort(abortion);
      return undefined;
    }
  }
}
