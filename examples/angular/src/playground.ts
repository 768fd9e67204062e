import {
  ChangeDetectionStrategy,
  Component,
  type ElementRef,
  inject,
  input,
  NgZone,
  viewChild,
  viewChildren,
} from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { EVENT_PROVIDER, listen } from 'rx-jeve/angular';
import { inspect } from 'rx-jeve/devtools';
import { tap, timer } from 'rxjs';
import { Cast } from './cast';
import { fired, opened, signedOut } from './events';
import { HeavyWork } from './heavy-work';
import { ListenerCard } from './listener-card';
import { Search } from './search';
import { SingleClicks } from './single-clicks';
import { Timeline } from './timeline';

declare const ngDevMode: unknown;

@Component({
  selector: 'app-playground',
  imports: [HeavyWork, ListenerCard, Search, SingleClicks, Timeline],
  changeDetection: ChangeDetectionStrategy.OnPush,
  templateUrl: './playground.html',
})
export class Playground {
  readonly when = input.required<string>();
  readonly #events = inject(EVENT_PROVIDER);
  readonly #zone = inject(NgZone);
  protected readonly cast = inject(Cast);
  protected readonly registered = toSignal(this.#events.listeners().snapshots(fired), { requireSync: true });
  protected status = 'Starting…';
  protected notice = '';
  private readonly cards = viewChildren(ListenerCard);
  private readonly addButton = viewChild.required<ElementRef<HTMLElement>>('addButton');

  constructor() {
    // A production build drops this line, and `inspect` with it.
    if (ngDevMode) inspect(this.#events);

    listen(signedOut, () => (this.notice = 'The application has signed out.'));
    listen(signedOut, () => timer(3000).pipe(tap(() => (this.notice = ''))), {
      concurrency: 'switch',
      background: true,
    });

    // Server rendering waits for this listener's promise, so the page arrives with its result.
    listen(opened, async () => {
      await new Promise((resolve) => setTimeout(resolve, 100));
      this.status = 'The bus is ready.';
    });
    this.#events.dispatch(opened());
  }

  /** The focus would be lost with the card, so a neighbour gets it. */
  protected remove(card: ListenerCard): void {
    const cards = this.cards();
    const index = cards.indexOf(card);
    (cards[index + 1] ?? cards[index - 1] ?? this.addButton().nativeElement).focus();
    this.cast.remove(card.member());
  }

  protected fire(count: number): void {
    while (count--) this.cast.fire();
  }

  protected fireFromOutside(): void {
    this.#zone.runOutsideAngular(() => setTimeout(() => this.fire(1), 200));
  }
}
