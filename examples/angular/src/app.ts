import { afterNextRender, ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { RouterLink, RouterLinkActive, RouterOutlet } from '@angular/router';
import { EVENT_PROVIDER } from 'rx-jeve/angular';
import { bridge, overChannel } from 'rx-jeve/bridge';
import { usesZone } from './config';
import { cast, fired, signedOut } from './events';
import { TIMINGS } from './timings';

@Component({
  selector: 'app-root',
  imports: [RouterLink, RouterLinkActive, RouterOutlet],
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <header>
      <h1><b>rx-jeve</b> playground</h1>
      <span class="badge" id="mode">{{ mode }}</span>
      <nav aria-label="Scheduler">
        @for (timing of timings; track timing.path) {
          <a [routerLink]="timing.path" routerLinkActive ariaCurrentWhenActive="page">{{ timing.label }}</a>
        }
      </nav>
      <button (click)="signOut()">Sign out</button>
    </header>
    <router-outlet />
  `,
})
export class App {
  protected readonly timings = TIMINGS;
  protected readonly mode = usesZone ? 'zone.js' : 'zoneless';
  readonly #events = inject(EVENT_PROVIDER);

  constructor() {
    // In the browser only: this keeps all tabs in step.
    afterNextRender(() => {
      const shared = [cast, fired, signedOut];
      bridge(this.#events, overChannel('rx-jeve-playground'), { send: shared, receive: shared });
      this.#events.dispatch(cast.asked());
    });
  }

  protected signOut(): void {
    this.#events.dispatch(signedOut());
  }
}
