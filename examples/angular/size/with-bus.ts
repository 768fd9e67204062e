// `npm run size` weighs this application against its twin, which does without the bus.
import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { RouterOutlet } from '@angular/router';
import { eventGroup, payload } from 'rx-jeve';
import { EVENT_PROVIDER, listen } from 'rx-jeve/angular';
import { start } from './start';

const page = eventGroup('page', { loaded: payload<string>() });

@Component({ selector: 'app-root', imports: [RouterOutlet], template: '{{ title() }} <router-outlet />' })
class App {
  readonly title = signal('');

  constructor() {
    const events = inject(EVENT_PROVIDER);
    listen(page.loaded, ({ payload }) => this.title.set(payload));
    inject(HttpClient)
      .get<string>('/title')
      .subscribe((title) => events.dispatch(page.loaded(title)));
  }
}

start(App);
