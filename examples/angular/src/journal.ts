import { Injectable, signal } from '@angular/core';

export interface Notification {
  readonly listener: string;
  outcome: 'told' | 'handled' | 'failed';
}

export interface Row {
  readonly id: number;
  readonly start: number;
  readonly notifications: readonly Notification[];
  readonly error?: string;
  readonly delay?: string;
}

const KEPT = 50;

/** What happened to the latest events, newest first. */
@Injectable()
export class Journal {
  readonly rows = signal<readonly Row[]>([]);
  #count = 0;

  /** Starts a row and returns its number. */
  open(): number {
    const row = { id: ++this.#count, start: performance.now(), notifications: [] };
    this.rows.update((rows) => [row, ...rows].slice(0, KEPT));
    return row.id;
  }

  told(id: number, notification: Notification): void {
    this.#amend(id, (row) => ({ notifications: [...row.notifications, notification] }));
  }

  /** A failure is always that of the listener told last. */
  failed(id: number, error: unknown): void {
    this.#amend(id, ({ notifications }) => ({
      notifications: [...notifications.slice(0, -1), { ...notifications.at(-1)!, outcome: 'failed' }],
      error: String(error),
    }));
  }

  delivered(id: number, insideDispatch: boolean): void {
    this.#amend(id, ({ start }) => ({
      delay: insideDispatch ? 'inside dispatch' : `after ${(performance.now() - start).toFixed(1)} ms`,
    }));
  }

  #amend(id: number, change: (row: Row) => Partial<Row>): void {
    this.rows.update((rows) => rows.map((row) => (row.id === id ? { ...row, ...change(row) } : row)));
  }
}
