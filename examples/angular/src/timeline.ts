import { ChangeDetectionStrategy, Component, inject } from '@angular/core';
import { Journal } from './journal';

@Component({
  selector: 'app-timeline',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <ol>
      @for (row of journal.rows(); track row.id) {
        <li>
          <span class="id">#{{ row.id }}</span>
          <div class="chain">
            @for (notification of row.notifications; track $index) {
              <span class="chip" [class]="notification.outcome"
                >{{ notification.listener }}{{ suffix[notification.outcome] }}</span
              >
            }
            @if (row.error) {
              <p class="error">{{ row.error }}</p>
            }
          </div>
          <span class="delay">{{ row.delay ?? 'waiting' }}</span>
        </li>
      } @empty {
        <li class="empty">Fire an event to see who is told, and in which order.</li>
      }
    </ol>
  `,
})
export class Timeline {
  protected readonly journal = inject(Journal);
  protected readonly suffix = { told: '', handled: ' handled it', failed: ' failed' };
}
