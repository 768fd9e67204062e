// `npm run size` weighs this peer of with-effects.ts: NgRx's signal store with its events, and one handler.
import { HttpClient } from '@angular/common/http';
import { Component, inject } from '@angular/core';
import { RouterOutlet } from '@angular/router';
import { signalStore, type, withState } from '@ngrx/signals';
import { Dispatcher, eventGroup, Events, on, withEventHandlers, withReducer } from '@ngrx/signals/events';
import { map, mergeMap } from 'rxjs';
import { start } from './start';

const page = eventGroup({ source: 'page', events: { opened: type<void>(), loaded: type<string>() } });

const PageStore = signalStore(
  { providedIn: 'root' },
  withState({ title: '' }),
  withReducer(on(page.loaded, ({ payload }) => ({ title: payload }))),
  withEventHandlers((_, events = inject(Events), http = inject(HttpClient)) => ({
    load: events
      .on(page.opened)
      .pipe(mergeMap(() => http.get<string>('/title').pipe(map((title) => page.loaded(title))))),
  })),
);

@Component({ selector: 'app-root', imports: [RouterOutlet], template: '{{ title() }} <router-outlet />' })
class App {
  readonly title = inject(PageStore).title;

  constructor() {
    inject(Dispatcher).dispatch(page.opened());
  }
}

start(App);
