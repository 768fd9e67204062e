import { Component, signal } from '@angular/core';
import { respondTo } from 'rx-jeve/angular';
import { finalize, first, map, Subject } from 'rxjs';
import { shelf } from './events';

@Component({
  selector: 'app-confirmation',
  template: `
    @if (isOpen()) {
      <p role="dialog">
        Clear the shelf? <button (click)="choice.next(true)">Yes</button>
        <button (click)="choice.next(false)">No</button>
      </p>
    }
  `,
})
export class Confirmation {
  protected readonly isOpen = signal(false);
  protected readonly choice = new Subject<boolean>();

  constructor() {
    respondTo(
      shelf.clearing,
      (event) => {
        this.isOpen.set(true);
        return this.choice.pipe(
          first(),
          map((yes) => void (event.handled = !yes)),
          finalize(() => this.isOpen.set(false)),
        );
      },
      { concurrency: 'exhaust' },
    );
  }
}
