import { nameOf } from '../support/text.js';
import { outsideZone } from '../support/zone.js';
import { type Branch, draw, headingOf, linesOf } from './draw.js';
import type { TraceRecord } from './records.js';
import type { Span } from './span.js';
import type { Note, Parent } from './tracer.js';

/** In each period at most this many events are drawn. The others are counted. */
const PERIOD_MS = 500;
const MAX_EVENTS = 50;
const MAX_COUNTED_KINDS = 10;

/** An outside dispatch and what it caused, which are printed together. */
interface Tree {
  readonly root: Branch;
  /** The dispatches in it that are not over. */
  readonly open: Map<Span, Branch>;
}

/**
 * Prints each tree of events as soon as it is whole, or as far as it has got when the period ends. What it holds is
 * bounded by the events of one period.
 */
export class ConsoleView {
  readonly #trees = new Map<Span, Tree>();
  readonly #counted = new Map<string, number>();
  #drawn = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;

  next(note: Note): void {
    this.#timer ??= outsideZone(() => setTimeout(() => this.endPeriod(), PERIOD_MS));
    if (note.kind === 'dispatched') this.#place(note.span, note.parent);
    else this.#complete(note.span, note.record);
  }

  /** Prints all that is held back. */
  endPeriod(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    for (const tree of new Set(this.#trees.values())) print(draw(tree.root));
    this.#trees.clear();
    if (this.#counted.size > 0) {
      const total = [...this.#counted.values()].reduce((sum, count) => sum + count);
      print([
        `… ${total} more events, not drawn`,
        ...[...this.#counted].map(([kind, count]) => `   ${count} × ${kind}`),
      ]);
    }
    this.#counted.clear();
    this.#drawn = 0;
  }

  #place(span: Span, parent?: Parent): void {
    if (this.#drawn >= MAX_EVENTS) return;
    this.#drawn++;
    const heading = `▸ ${nameOf(span.event.listenerClass)} · not over yet`;
    const branch: Branch = { by: parent?.by, caused: [], heading };
    const above = parent && this.#trees.get(parent.span);
    above?.open.get(parent!.span)!.caused.push(branch);
    const tree = above ?? { root: branch, open: new Map<Span, Branch>() };
    tree.open.set(span, branch);
    this.#trees.set(span, tree);
  }

  #complete(span: Span, record: TraceRecord): void {
    // It may have outlasted the period of its dispatch.
    if (!this.#trees.has(span)) this.#place(span);
    const tree = this.#trees.get(span);
    if (!tree) return this.#count(record);
    const branch = tree.open.get(span)!;
    branch.heading = headingOf(record, branch === tree.root, span.tracker.linked);
    branch.listeners = linesOf(record);
    tree.open.delete(span);
    this.#trees.delete(span);
    if (tree.open.size === 0) print(draw(tree.root));
  }

  #count({ event, outcome, notifications }: TraceRecord): void {
    const failed = notifications.some((each) => each.outcome === 'failed');
    const ending = `${outcome}${failed ? ', with a failure' : ''}`;
    const named = `${nameOf(event.listenerClass)} · ${ending}`;
    const kind = this.#counted.has(named) || this.#counted.size < MAX_COUNTED_KINDS ? named : `others · ${ending}`;
    this.#counted.set(kind, (this.#counted.get(kind) ?? 0) + 1);
  }
}

/** As an argument, so that a `%` in a name stays text. */
function print(lines: string[]): void {
  console.log('%s', lines.join('\n'));
}
