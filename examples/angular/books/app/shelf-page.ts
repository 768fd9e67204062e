import { Component, inject } from '@angular/core';
import { dispatchSettled } from 'rx-jeve';
import { EVENT_PROVIDER } from 'rx-jeve/angular';
import { Confirmation } from './confirmation';
import { shelf } from './events';
import { Shelf } from './shelf';

@Component({
  imports: [Confirmation],
  template: `
    @for (book of books(); track book.id) {
      <button class="book" (click)="star(book.id)">{{ book.starred ? '★' : '☆' }} {{ book.title }}</button>
    }
    <button (click)="clear()">Clear</button>
    <app-confirmation />
  `,
})
export class ShelfPage {
  protected readonly books = inject(Shelf).books;
  readonly #events = inject(EVENT_PROVIDER);

  protected star(id: number) {
    this.#events.dispatch(shelf.starred(id));
  }

  protected async clear() {
    const { ok, event } = await dispatchSettled(this.#events, shelf.clearing());
    if (ok && !event.handled) this.#events.dispatch(shelf.cleared());
  }
}
