import { inject, Injectable } from '@angular/core';
import { NavigationEnd, Router } from '@angular/router';
import { dispatchFrom, respondTo } from 'rx-jeve/angular';
import { map, timer } from 'rxjs';
import { session } from './events';

@Injectable()
export class Session {
  constructor() {
    dispatchFrom(inject(Router).events, (each) => (each instanceof NavigationEnd ? session.active() : null));

    const expireLater = () => timer(300_000).pipe(map(() => session.expired()));
    respondTo(session.active, expireLater, { concurrency: 'switch', background: true });
  }
}
