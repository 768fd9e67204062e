// `npm run size` weighs this application against its twin, which uses the bus.
import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { RouterOutlet } from '@angular/router';
import { start } from './start';

@Component({ selector: 'app-root', imports: [RouterOutlet], template: '{{ title() }} <router-outlet />' })
class App {
  readonly title = signal('');

  constructor() {
    inject(HttpClient)
      .get<string>('/title')
      .subscribe((title) => this.title.set(title));
  }
}

start(App);
