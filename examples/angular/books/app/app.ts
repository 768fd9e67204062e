import { Component, inject, signal } from '@angular/core';
import { RouterLink, RouterOutlet } from '@angular/router';
import { EVENT_PROVIDER, listen } from 'rx-jeve/angular';
import { session, shelf } from './events';
import { Usage } from './usage';

@Component({
  selector: 'app-root',
  imports: [RouterLink, RouterOutlet],
  host: { '(pointerdown)': 'noteActivity()', '(keydown)': 'noteActivity()' },
  template: `
    <nav>
      <a routerLink="/">Search</a> | <a routerLink="/shelf" (pointerenter)="preload()">Shelf</a> |
      <a routerLink="/notes">Notes</a>
    </nav>
    <p id="status">{{ status() }}</p>
    <router-outlet />
    <footer>{{ actions() }} actions</footer>
  `,
})
export class App {
  protected readonly status = signal('');
  protected readonly actions = inject(Usage).actions;
  readonly #events = inject(EVENT_PROVIDER);

  constructor() {
    listen(shelf.wanted, () => this.status.set('Loading…'));
    listen(shelf.loaded, () => this.status.set('Up to date.'));
    listen([shelf.failed, shelf.starFailed], () => this.status.set('The server said no.'));
  }

  protected preload() {
    this.#events.dispatch(shelf.wanted());
  }

  protected noteActivity() {
    this.#events.dispatch(session.active());
  }
}
