import { HttpClient } from '@angular/common/http';
import { Component, inject, signal } from '@angular/core';
import { EVENT_PROVIDER, listen, respondTo } from 'rx-jeve/angular';
import { catchError, map, of, switchMap, timer } from 'rxjs';
import { type Book, search } from './events';

@Component({
  selector: 'app-search',
  template: `
    <input #box aria-label="Search" (input)="events.dispatch(typed(box.value))" />
    <output>{{ result() }}</output>
  `,
})
export class Search {
  protected readonly events = inject(EVENT_PROVIDER);
  protected readonly typed = search.typed;
  protected readonly result = signal('');

  constructor() {
    const http = inject(HttpClient);
    const filter = ({ payload }: { payload: string }) => payload.trim() !== '';
    listen(search.typed, () => this.result.set('Searching…'), { filter });
    listen(search.found, ({ payload }) => this.result.set(payload.map(({ title }) => title).join(', ') || 'No book.'));
    listen(search.failed, () => this.result.set('The search failed.'));

    respondTo(
      search.typed,
      ({ payload }) =>
        timer(300).pipe(
          switchMap(() => http.get<Book[]>('/api/books', { params: { q: payload } })),
          map((books) => search.found(books)),
          catchError(() => of(search.failed())),
        ),
      { concurrency: 'switch', filter },
    );
  }
}
