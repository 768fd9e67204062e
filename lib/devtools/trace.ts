import { filter, map, type Observable } from 'rxjs';
import { engineOf } from '../core/delivery/engine-of.js';
import type { Dispatcher } from '../index.js';
import type { TraceRecord } from './records.js';
import { notesOf } from './tracer.js';

/**
 * A record for each dispatch on `provider`, once its listeners and their promises are done. It changes nothing about
 * delivery, costs nothing once unsubscribed, and completes when the provider closes.
 *
 * @example
 * trace(events).subscribe(({ event, outcome }) => console.log(event.listenerClass.name, outcome));
 */
export function trace(provider: Dispatcher): Observable<TraceRecord> {
  return notesOf(engineOf(provider)).pipe(
    filter((note) => note.kind === 'over'),
    map(({ record }) => record),
  );
}
