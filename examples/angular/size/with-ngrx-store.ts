// `npm run size` weighs this peer of with-effects.ts: NgRx's store with one effect.
import { HttpClient } from '@angular/common/http';
import { Component, inject } from '@angular/core';
import { RouterOutlet } from '@angular/router';
import { Actions, createEffect, ofType, provideEffects } from '@ngrx/effects';
import { createActionGroup, createReducer, emptyProps, on, props, provideStore, Store } from '@ngrx/store';
import { map, mergeMap } from 'rxjs';
import { start } from './start';

const page = createActionGroup({
  source: 'page',
  events: { opened: emptyProps(), loaded: props<{ title: string }>() },
});

const title = createReducer(
  '',
  on(page.loaded, (_, { title }) => title),
);

const load = createEffect(
  (actions = inject(Actions), http = inject(HttpClient)) =>
    actions.pipe(
      ofType(page.opened),
      mergeMap(() => http.get<string>('/title').pipe(map((title) => page.loaded({ title })))),
    ),
  { functional: true },
);

@Component({ selector: 'app-root', imports: [RouterOutlet], template: '{{ title() }} <router-outlet />' })
class App {
  readonly #store = inject<Store<{ title: string }>>(Store);
  readonly title = this.#store.selectSignal(({ title }) => title);

  constructor() {
    this.#store.dispatch(page.opened());
  }
}

start(App, provideStore({ title }), provideEffects({ load }));
