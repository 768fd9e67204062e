import {
  afterRenderEffect,
  ChangeDetectionStrategy,
  Component,
  type ElementRef,
  inject,
  viewChild,
} from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { EVENT_PROVIDER } from 'rx-jeve/angular';
import { trace, type TraceRecord } from 'rx-jeve/devtools';
import { scan } from 'rxjs';
import { fired, signedOut } from './events';

const KEPT = 50;

type Row = TraceRecord & { readonly number: number };

function addRow(rows: readonly Row[], record: TraceRecord): readonly Row[] {
  const { event } = record;
  if (signedOut.match(event)) return [];
  return fired.match(event) ? [{ ...record, number: event.payload }, ...rows].slice(0, KEPT) : rows;
}

/** What happened to the latest events, newest first. All that it shows comes from `trace`. */
@Component({
  selector: 'app-timeline',
  changeDetection: ChangeDetectionStrategy.OnPush,
  template: `
    <ol #list>
      @for (row of rows(); track row) {
        <li>
          <span class="id">#{{ row.number }}</span>
          <div class="chain">
            @for (told of row.notifications; track $index) {
              <span class="chip" [class]="told.outcome">{{ told.name }}{{ suffix[told.outcome] }}</span>
            }
            @for (told of row.notifications; track $index) {
              @if (told.error) {
                <p class="error">{{ told.error }}</p>
              }
            }
          </div>
          <span class="delay">waited {{ row.waited.toFixed(1) }} ms</span>
        </li>
      } @empty {
        <li class="empty">Fire an event to see who is told, and in which order.</li>
      }
    </ol>
  `,
})
export class Timeline {
  protected readonly rows = toSignal(trace(inject(EVENT_PROVIDER)).pipe(scan(addRow, [])), { initialValue: [] });
  protected readonly suffix = {
    ok: '',
    handled: ' handled it',
    failed: ' failed',
    skipped: ' skipped',
    cancelled: ' cancelled',
    dropped: ' dropped it',
  };
  private readonly list = viewChild.required<ElementRef<HTMLElement>>('list');

  constructor() {
    // A new row comes in at the top, where a list that is scrolled would hide it.
    afterRenderEffect(() => {
      if (this.rows().length > 0) this.list().nativeElement.scrollTop = 0;
    });
  }
}
