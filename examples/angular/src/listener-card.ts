import {
  ChangeDetectionStrategy,
  Component,
  ElementRef,
  inject,
  Injector,
  input,
  type OnInit,
  output,
} from '@angular/core';
import type { PayloadEvent } from 'rx-jeve';
import { listen } from 'rx-jeve/angular';
import { BEHAVIOURS, type Member } from './cast-state';
import { fired, signedOut } from './events';

/** One listener. It is registered for as long as the component exists. */
@Component({
  selector: 'app-listener-card',
  changeDetection: ChangeDetectionStrategy.OnPush,
  host: { role: 'group', tabindex: '-1', '[attr.aria-label]': 'member().name' },
  template: `
    <span class="priority" title="Priority">{{ member().priority }}</span>
    <strong>{{ member().name }}</strong>
    <span class="heard">heard {{ heard }}</span>
    <button class="remove" [attr.aria-label]="'Remove ' + member().name" (click)="removed.emit()">×</button>
    <div class="choice">
      @for (behaviour of behaviours; track behaviour) {
        <button
          [class]="behaviour"
          [attr.aria-label]="member().name + ' ' + behaviour"
          [attr.aria-pressed]="member().behaviour === behaviour"
          (click)="directed.emit(behaviour)"
        >
          {{ behaviour }}
        </button>
      }
    </div>
  `,
})
export class ListenerCard implements OnInit {
  readonly member = input.required<Member>();
  readonly directed = output<Member['behaviour']>();
  readonly removed = output();
  protected readonly behaviours = BEHAVIOURS;
  /** A plain field in an OnPush component: `listen` is what gets it onto the screen. */
  protected heard = 0;
  readonly #element = inject<ElementRef<HTMLElement>>(ElementRef).nativeElement;
  readonly #injector = inject(Injector);

  constructor() {
    listen(signedOut, () => (this.heard = 0));
  }

  // Inputs are not set yet in the constructor, so `listen` is called here, with the injector.
  ngOnInit(): void {
    const { name, priority } = this.member();
    // A trace knows a listener by the name of its function.
    const hear = Object.defineProperty((event: PayloadEvent) => this.#hear(event), 'name', { value: name });
    listen(fired, hear, { priority, injector: this.#injector });
  }

  focus(): void {
    this.#element.focus();
  }

  #hear(event: PayloadEvent): void {
    const { name, behaviour } = this.member();
    this.heard++;
    event.handled = behaviour === 'handles';
    if (behaviour === 'throws') throw new Error(`${name} is out of order`);
  }
}
