import { Observable, Subject, Subscription } from 'rxjs';
import type { Delivery } from '../core/delivery/delivery.js';
import type { Engine } from '../core/delivery/engine.js';
import { DeliveryTracker } from '../core/delivery/tracking/delivery-tracker.js';
import type { TraceRecord } from './records.js';
import { Span } from './span.js';

/** Who has made a dispatch on the same provider: the listener at index `by` of the record of `span`. */
export interface Parent {
  readonly span: Span;
  readonly by: number | undefined;
}

/** A dispatch was made, or is over. */
export type Note =
  | { readonly kind: 'dispatched'; readonly span: Span; readonly parent: Parent | undefined }
  | { readonly kind: 'over'; readonly span: Span; readonly record: TraceRecord };

/** The tracer of one engine. It is there only while it has subscribers, who share it. */
class Tracer {
  readonly notes = new Subject<Note>();
  readonly lifetime = new Subscription();
  readonly #open = new Map<object, Span>();
  readonly #engine: Engine;

  constructor(engine: Engine) {
    this.#engine = engine;
    engine.setHooks({ tracer: this });
    this.lifetime.add(() => engine.setHooks({ tracer: undefined }));
    // If a listener closes the provider, those behind it still run.
    const closing = new Subscription(() => engine.closed && engine.whenFree(() => this.#finish()));
    this.lifetime.add(closing);
    engine.lifetime.add(closing);
  }

  dispatched(delivery: Delivery): void {
    const span = new Span(DeliveryTracker.of(delivery));
    this.#open.set(delivery, span);
    span.tracker.over.follow(() => this.#publish(delivery));
    this.notes.next({ kind: 'dispatched', span, parent: this.#parentOf(delivery) });
  }

  #parentOf({ cause, caller }: Delivery): Parent | undefined {
    const answerOf = caller.kind === 'answer' ? caller.job : undefined;
    const delivery = answerOf?.delivery ?? this.#engine.leaveFastPath();
    const span = delivery && delivery.event === cause ? this.#open.get(delivery) : undefined;
    return span && { span, by: answerOf ? span.indexOf(answerOf) : span.running };
  }

  #publish(delivery: Delivery): void {
    const span = this.#open.get(delivery)!;
    this.#open.delete(delivery);
    this.notes.next({ kind: 'over', span, record: span.toRecord() });
  }

  #finish(): void {
    for (const { tracker } of this.#open.values()) tracker.cutOff();
    this.notes.complete();
  }
}

/** The notes on the dispatches that `engine` gets from now on. They complete when it closes. */
export const notesOf = (engine: Engine): Observable<Note> =>
  new Observable((subscriber) => {
    if (engine.closed) return subscriber.complete();
    const { notes, lifetime } = (engine.hooks.tracer as Tracer | undefined) ?? new Tracer(engine);
    notes.subscribe(subscriber);
    return () => notes.observed || lifetime.unsubscribe();
  });
