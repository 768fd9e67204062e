import { HttpClient } from '@angular/common/http';
import { inject, Injectable, signal } from '@angular/core';
import { listen, respondTo } from 'rx-jeve/angular';
import { catchError, ignoreElements, map, of } from 'rxjs';
import { type Book, shelf } from './events';

@Injectable()
export class Shelf {
  readonly books = signal<Book[]>([]);

  constructor() {
    const http = inject(HttpClient);
    listen(shelf.loaded, ({ payload }) => this.books.set(payload));
    listen(shelf.cleared, () => this.books.set([]));
    respondTo(
      shelf.wanted,
      () =>
        http.get<Book[]>('/api/books').pipe(
          map((books) => shelf.loaded(books)),
          catchError(() => of(shelf.failed())),
        ),
      { concurrency: 'switch' },
    );

    // The star shows at once, and goes again if the server refuses it.
    listen([shelf.starred, shelf.starFailed], ({ type, payload: id }) => {
      const starred = type === 'shelf/starred';
      this.books.update((books) => books.map((book) => (book.id === id ? { ...book, starred } : book)));
    });
    respondTo(
      shelf.starred,
      ({ payload: id }) =>
        http.put(`/api/books/${id}/star`, null).pipe(
          ignoreElements(),
          catchError(() => of(shelf.starFailed(id))),
        ),
      { concurrency: 'concat', key: ({ payload: id }) => id },
    );
  }
}
