import { ChangeDetectionStrategy, Component, inject, Injector, input, type OnInit, output } from '@angular/core';
import type { PayloadEvent } from 'rx-jeve';
import { listen } from 'rx-jeve/angular';
import { BEHAVIOURS, type Member } from './cast';
import { fired } from './events';
import { Journal } from './journal';

/** One listener. It is registered for as long as the component exists. */
@Component({
  selector: 'app-listener-card',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <span class="priority" title="Priority">{{ member().priority }}</span>
    <strong>{{ member().name }}</strong>
    <span class="heard">heard {{ heard }}</span>
    <button class="remove" [attr.aria-label]="'Remove ' + member().name" (click)="removed.emit()">×</button>
    <div class="choice">
      @for (behaviour of behaviours; track behaviour) {
        <button
          [class]="behaviour"
          [attr.aria-pressed]="member().behaviour() === behaviour"
          (click)="member().behaviour.set(behaviour)"
        >
          {{ behaviour }}
        </button>
      }
    </div>
  `,
})
export class ListenerCard implements OnInit {
  readonly member = input.required<Member>();
  readonly removed = output();
  protected readonly behaviours = BEHAVIOURS;
  /** A plain field in an OnPush component: `listen` is what gets it onto the screen. */
  protected heard = 0;
  readonly #journal = inject(Journal);
  readonly #injector = inject(Injector);

  // Inputs are not set yet in the constructor, so `listen` is called here, with the injector.
  ngOnInit(): void {
    listen(fired, (event) => this.#hear(event), { priority: this.member().priority, injector: this.#injector });
  }

  #hear(event: PayloadEvent<number>): void {
    const { name, behaviour } = this.member();
    this.heard++;
    event.handled = behaviour() === 'handles';
    this.#journal.told(event.payload, { listener: name, outcome: event.handled ? 'handled' : 'told' });
    if (behaviour() === 'throws') throw new Error(`${name} is out of order`);
  }
}
