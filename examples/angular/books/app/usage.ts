import { Injectable, signal } from '@angular/core';
import { listen, pipeFrom } from 'rx-jeve/angular';
import { bufferTime, filter, map, pipe } from 'rxjs';
import { session, shelf } from './events';

/** Counts what the visitor does, in one batch a minute. */
@Injectable()
export class Usage {
  readonly actions = signal(0);

  constructor() {
    pipeFrom(
      [session.active, shelf.starred],
      pipe(
        bufferTime(60_000),
        filter((batch) => batch.length > 0),
        map((batch) => session.counted(batch.length)),
      ),
    );
    listen(session.counted, ({ payload }) => this.actions.update((count) => count + payload));
  }
}
