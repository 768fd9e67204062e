import { HttpClient } from '@angular/common/http';
import { inject, Injectable, signal } from '@angular/core';
import { listen, respondTo } from 'rx-jeve/angular';
import { catchError, ignoreElements, map, of, share } from 'rxjs';
import { type Book, shelf } from './events';

@Injectable()
export class Shelf {
  readonly books = signal<Book[]>([]);

  constructor() {
    const http = inject(HttpClient);
    listen(shelf.loaded, ({ payload }) => this.books.set(payload));
    listen(shelf.cleared, () => this.books.set([]));

    // Whoever asks while the request runs joins it, and gets an answer too.
    const load = http.get<Book[]>('/api/books').pipe(share());
    respondTo(shelf.wanted, () =>
      load.pipe(
        map((books) => shelf.loaded(books)),
        catchError(() => of(shelf.failed())),
      ),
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
