import { Injectable } from '@angular/core';
import { respondTo } from 'rx-jeve/angular';
import { map, timer } from 'rxjs';
import { session } from './events';

@Injectable()
export class Session {
  constructor() {
    const expireLater = () => timer(300_000).pipe(map(() => session.expired()));
    respondTo(session.active, expireLater, { concurrency: 'switch', background: true });
  }
}
