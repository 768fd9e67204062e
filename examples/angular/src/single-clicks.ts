import { Directive, ElementRef, inject } from '@angular/core';

/**
 * Drops the second click of a double click. It is for a place where the first click moves things, so that the second
 * would hit a button at which nobody aimed.
 */
@Directive({ selector: '[appSingleClicks]' })
export class SingleClicks {
  constructor() {
    // A template cannot listen in the capture phase, which comes before the buttons' own listeners.
    inject<ElementRef<HTMLElement>>(ElementRef).nativeElement.addEventListener('click', dropRepeated, {
      capture: true,
    });
  }
}

function dropRepeated(click: MouseEvent): void {
  if (click.detail < 2) return;
  click.preventDefault();
  click.stopPropagation();
}
