import { Observable, Subject, Subscription } from 'rxjs';
import type { Delivery, Outcome } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import type { Watcher } from '../delivery/plugins.js';
import type { TraceRecord } from './records.js';
import { Span } from './span.js';

/** A dispatch was made, by a listener of `parent` if that is on the same provider. Or a dispatch is over. */
export type Note =
  | { readonly kind: 'dispatched'; readonly span: Span; readonly parent: Span | undefined }
  | { readonly kind: 'over'; readonly span: Span; readonly record: TraceRecord };

/** The watcher of one engine. It is there only while it has subscribers, who share it. */
class Tracer implements Watcher {
  readonly notes = new Subject<Note>();
  readonly lifetime = new Subscription();
  readonly #open = new Map<Delivery, Span>();
  readonly #engine: Engine;

  constructor(engine: Engine) {
    this.#engine = engine;
    this.lifetime.add(engine.use({ watcher: this }));
    // If a listener closes the provider, those behind it still run.
    const closing = new Subscription(() => engine.closed && engine.whenFree(() => this.#finish()));
    this.lifetime.add(closing);
    engine.lifetime.add(closing);
  }

  dispatched(delivery: Delivery): void {
    const span = new Span(delivery.event, delivery.cause);
    const running = this.#engine.current();
    const parent = running && running.event === delivery.cause ? this.#open.get(running) : undefined;
    this.#open.set(delivery, span);
    this.notes.next({ kind: 'dispatched', span, parent });
  }

  begun(delivery: Delivery, listeners: readonly object[]): void {
    this.#open.get(delivery)?.begin(listeners);
  }

  calling(delivery: Delivery, index: number): void {
    this.#open.get(delivery)?.call(index);
  }

  failed(delivery: Delivery, index: number, error: unknown): void {
    this.#open.get(delivery)?.fail(index, error);
  }

  told(delivery: Delivery, index: number): void {
    this.#open.get(delivery)?.endTurn(index);
    if (this.#open.get(delivery)?.isOver) this.#publish(delivery);
  }

  ended(delivery: Delivery, outcome: Outcome): void {
    this.#open.get(delivery)?.end(outcome, delivery.reached);
    if (this.#open.get(delivery)?.isOver) this.#publish(delivery);
  }

  #publish(delivery: Delivery): void {
    const span = this.#open.get(delivery)!;
    this.#open.delete(delivery);
    this.notes.next({ kind: 'over', span, record: span.toRecord() });
  }

  #finish(): void {
    for (const delivery of this.#open.keys()) this.#publish(delivery);
    this.notes.complete();
  }
}

/** The notes on the dispatches that `engine` gets from now on. They complete when it closes. */
export const notesOf = (engine: Engine): Observable<Note> =>
  new Observable((subscriber) => {
    if (engine.closed) return subscriber.complete();
    const { notes, lifetime } = (engine.plugins.watcher as Tracer | undefined) ?? new Tracer(engine);
    notes.subscribe(subscriber);
    return () => notes.observed || lifetime.unsubscribe();
  });
