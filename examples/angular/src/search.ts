import { ChangeDetectionStrategy, Component, inject, signal } from '@angular/core';
import { EVENT_PROVIDER, listen, respondTo } from 'rx-jeve/angular';
import { EMPTY, map, timer } from 'rxjs';
import { search, signedOut } from './events';

const TEAS = ['Assam', 'Ceylon', 'Chai', 'Chamomile', 'Darjeeling', 'Earl Grey', 'Matcha', 'Oolong', 'Sencha'];

/** Stands in for a slow server. */
const find = (text: string) =>
  timer(800).pipe(map(() => TEAS.filter((tea) => tea.toLowerCase().includes(text.toLowerCase()))));

/** A search box in which each key cancels the lookup of the one before. */
@Component({
  selector: 'app-search',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <h2>Search <span class="note">With 'switch', each key cancels the lookup that runs.</span></h2>
    <input #box aria-label="Search for tea" placeholder="Type “cha”" (input)="search(box.value)" />
    <div class="lookups">
      @for (lookup of lookups(); track lookup) {
        <span class="chip" [class]="lookup.state()">{{ lookup.text }}: {{ lookup.result() }}</span>
      }
    </div>
  `,
})
export class Search {
  protected readonly lookups = signal<readonly Lookup[]>([]);
  readonly #events = inject(EVENT_PROVIDER);

  constructor() {
    respondTo(
      search.typed,
      ({ payload }) => (payload ? find(payload).pipe(map((teas) => search.found(teas))) : EMPTY),
      { concurrency: 'switch' },
    );
    listen(search.typed, ({ payload }) => {
      this.#running()?.end('cancelled', 'cancelled');
      this.lookups.update((lookups) => (payload ? [...lookups.slice(-3), new Lookup(payload)] : []));
    });
    listen(search.found, ({ payload }) => this.#running()?.end('ok', payload.join(', ') || 'none'));
    listen(signedOut, () => this.lookups.set([]));
  }

  protected search(text: string): void {
    this.#events.dispatch(search.typed(text.trim().replace(/\s+/g, ' ')));
  }

  #running(): Lookup | undefined {
    return this.lookups().find(({ state }) => state() === 'running');
  }
}

class Lookup {
  readonly state = signal('running');
  readonly result = signal('running');

  constructor(readonly text: string) {}

  end(state: string, result: string): void {
    this.state.set(state);
    this.result.set(result);
  }
}
