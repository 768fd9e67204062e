import { nameOf } from '../support/text.js';
import type { TraceRecord } from './records.js';
import type { Span } from './span.js';

const COLORS: Record<string, string> = { delivered: 'primary', ok: 'secondary', handled: 'tertiary' };

/** Chrome's form of `console.timeStamp`. It costs about a microsecond and, unlike `performance.measure`, keeps nothing. */
type TimeStamp = (label: string, start: number, end: number, track: string, group: string, color: string) => void;

function stamp(
  track: string,
  name: string,
  start: number,
  { duration, outcome }: { duration: number; outcome: string },
): void {
  const label = outcome === 'delivered' || outcome === 'ok' ? name : `${name} (${outcome})`;
  const { timeStamp } = console as { timeStamp?: TimeStamp };
  timeStamp?.call(console, label, start, start + duration, track, 'rx-jeve', COLORS[outcome] ?? 'error');
}

/** Draws a dispatch and its listeners on two tracks of Chrome's performance panel. */
export function drawOnTimeline(span: Span, record: TraceRecord): void {
  stamp('Events', nameOf(record.event.listenerClass), span.dispatchedAt + record.waited, record);
  span.tracker.notifications.forEach(({ startedAt: start }, index) => {
    const notification = record.notifications[index]!;
    if (start !== undefined) stamp('Listeners', notification.name, start, notification);
  });
}
