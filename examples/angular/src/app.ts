import { ChangeDetectionStrategy, Component } from '@angular/core';
import { RouterLink, RouterLinkActive, RouterOutlet } from '@angular/router';
import { usesZone } from './config';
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
    </header>
    <router-outlet />
  `,
})
export class App {
  protected readonly timings = TIMINGS;
  protected readonly mode = usesZone ? 'zone.js' : 'zoneless';
}
