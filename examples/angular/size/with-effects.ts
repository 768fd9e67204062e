// `npm run size` weighs this application too. It has what a team from NgRx would use: state and an effect.
import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { RouterOutlet } from '@angular/router';
import { eventGroup, payload } from 'rx-jeve';
import { EVENT_PROVIDER, listen, respondTo } from 'rx-jeve/angular';
import { map } from 'rxjs';
import { start } from './start';

const page = eventGroup('page', { opened: payload(), loaded: payload<string>() });

@Component({ selector: 'app-root', imports: [RouterOutlet], template: '{{ title() }} <router-outlet />' })
class App {
  readonly title = signal('');

  constructor() {
    const http = inject(HttpClient);
    listen(page.loaded, ({ payload }) => this.title.set(payload));
    respondTo(page.opened, () => http.get<string>('/title').pipe(map((title) => page.loaded(title))));
    inject(EVENT_PROVIDER).dispatch(page.opened());
  }
}

start(App);
