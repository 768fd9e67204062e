import { isPlatformBrowser } from '@angular/common';
import { computed, effect, inject, Injectable, PLATFORM_ID, signal } from '@angular/core';
import { EVENT_PROVIDER, listen } from 'rx-jeve/angular';
import { originOf } from 'rx-jeve/bridge';
import { type CastState, INITIAL_STATE, type Member, merge } from './cast-state';
import { load, save } from './cast-storage';
import { cast, fired } from './events';

/** The listeners on stage. All changes go through the application's bus, and so reach the other tabs. */
@Injectable({ providedIn: 'root' })
export class Cast {
  readonly #events = inject(EVENT_PROVIDER);
  readonly #state = signal(INITIAL_STATE);
  readonly members = computed(() => this.#state().members);

  constructor() {
    listen(fired, ({ payload }) => this.#state.update((state) => merge(state, { lastFired: payload })));
    listen(cast.changed, ({ payload }) => this.#state.update((state) => merge(state, payload)));
    // A channel replays nothing, so a new tab asks, and the others answer.
    listen(cast.asked, (event) => originOf(event) && this.#share(this.#state()));

    // A busy tab answers late, so a new one starts from what was saved.
    if (isPlatformBrowser(inject(PLATFORM_ID))) {
      this.#state.set(load());
      effect(() => save(this.#state()));
    }
  }

  fire(): void {
    this.#events.dispatch(fired(this.#state().lastFired + 1));
  }

  add(name: string, priority: number): void {
    const now = Date.now();
    const added: Member = {
      id: crypto.getRandomValues(new Uint32Array(2)).join('-'),
      name: name.trim() || `Listener ${this.members().length + 1}`,
      priority: priority || 0,
      behaviour: 'listens',
      addedAt: now,
      changedAt: now,
    };
    this.#share({ members: [added] });
  }

  direct(member: Member, behaviour: Member['behaviour']): void {
    // Later than the change before, even if the clock was set back.
    const changedAt = Math.max(Date.now(), member.changedAt + 1);
    this.#share({ members: [{ ...member, behaviour, changedAt }] });
  }

  remove({ id }: Member): void {
    this.#share({ removedIds: [id] });
  }

  #share(change: Partial<CastState>): void {
    this.#events.dispatch(cast.changed(change));
  }
}
