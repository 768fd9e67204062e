import { ChangeDetectionStrategy, Component, inject, input, NgZone } from '@angular/core';
import { takeUntilDestroyed, toSignal } from '@angular/core/rxjs-interop';
import { EVENT_PROVIDER, listen } from 'rx-jeve/angular';
import { filter } from 'rxjs';
import { Cast } from './cast';
import { fired, opened } from './events';
import { Journal } from './journal';
import { ListenerCard } from './listener-card';
import { Timeline } from './timeline';

@Component({
  selector: 'app-playground',
  imports: [ListenerCard, Timeline],
  providers: [Journal],
  changeDetection: ChangeDetectionStrategy.OnPush,
  templateUrl: './playground.html',
})
export class Playground {
  readonly when = input.required<string>();
  readonly #events = inject(EVENT_PROVIDER);
  readonly #journal = inject(Journal);
  readonly #zone = inject(NgZone);
  protected readonly cast = inject(Cast);
  protected readonly registered = toSignal(this.#events.listeners().snapshots(fired), { requireSync: true });
  protected status = 'Starting…';
  #dispatching = false;

  constructor() {
    this.#events.events$
      .pipe(filter(fired.match), takeUntilDestroyed())
      .subscribe(({ payload }) => this.#journal.delivered(payload, this.#dispatching));
    this.#events.failures$
      .pipe(takeUntilDestroyed())
      .subscribe(({ event, error }) => fired.match(event) && this.#journal.failed(event.payload, error));

    // Server rendering waits for this listener's promise, so the page arrives with its result.
    listen(opened, async () => {
      await new Promise((resolve) => setTimeout(resolve, 100));
      this.status = 'The bus is ready.';
    });
    this.#events.dispatch(opened());
  }

  protected fire(count: number): void {
    this.#dispatching = true;
    while (count--) this.#events.dispatch(fired(this.#journal.open()));
    this.#dispatching = false;
  }

  protected fireFromOutside(): void {
    this.#zone.runOutsideAngular(() => setTimeout(() => this.fire(1), 200));
  }
}
