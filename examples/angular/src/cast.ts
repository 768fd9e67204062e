import { inject, Injectable, signal } from '@angular/core';
import { EVENT_PROVIDER, listen } from 'rx-jeve/angular';
import { originOf } from 'rx-jeve/bridge';
import { cast, fired } from './events';

export const BEHAVIOURS = ['listens', 'handles', 'throws'] as const;

/** A listener as the visitor has set it up. It is plain data, so that it can travel to other tabs. */
export interface Member {
  /** Never used again, in any tab, so that a card always belongs to one listener. */
  readonly id: string;
  readonly name: string;
  readonly priority: number;
  readonly behaviour: (typeof BEHAVIOURS)[number];
}

/** The listeners on stage, in the order in which they are told. All changes go through the application's bus. */
@Injectable({ providedIn: 'root' })
export class Cast {
  readonly members = signal<readonly Member[]>([
    { id: 'fraud', name: 'Fraud check', priority: -1, behaviour: 'listens' },
    { id: 'mailer', name: 'Mailer', priority: 0, behaviour: 'listens' },
    { id: 'warehouse', name: 'Warehouse', priority: 1, behaviour: 'listens' },
  ]);
  readonly #events = inject(EVENT_PROVIDER);
  #lastFired = 0;

  constructor() {
    listen(fired, ({ payload }) => (this.#lastFired = payload));
    listen(cast.changed, ({ payload }) => {
      this.members.set(payload.members);
      this.#lastFired = Math.max(this.#lastFired, payload.lastFired);
    });
    // A channel replays nothing, so a new tab asks, and the others answer.
    listen(cast.asked, (event) => originOf(event) && this.#share(this.members()));
  }

  fire(): void {
    this.#events.dispatch(fired(this.#lastFired + 1));
  }

  add(name: string, priority: number): void {
    const id = crypto.getRandomValues(new Uint32Array(2)).join('-');
    const added: Member = {
      id,
      name: name.trim() || `Listener ${this.members().length + 1}`,
      priority: priority || 0,
      behaviour: 'listens',
    };
    this.#share([...this.members(), added].sort((a, b) => a.priority - b.priority));
  }

  direct({ id }: Member, behaviour: Member['behaviour']): void {
    this.#share(this.members().map((member) => (member.id === id ? { ...member, behaviour } : member)));
  }

  remove({ id }: Member): void {
    this.#share(this.members().filter((member) => member.id !== id));
  }

  #share(members: readonly Member[]): void {
    this.#events.dispatch(cast.changed({ members, lastFired: this.#lastFired }));
  }
}
