import { nameOf, printable } from '../support/text.js';
import { dataOf, plain, preview } from './plain.js';
import type { NotificationRecord, TraceRecord } from './records.js';

const MAX_LISTENERS = 20;
const SIGNS = { ok: '✓', handled: '■', failed: '✗', skipped: '–', cancelled: '⊘', dropped: '↷' };

/** An event, with the events that it caused. It holds text, so that it keeps no payload alive. */
export interface Branch {
  /** The index of the listener that dispatched it. */
  readonly by: number | undefined;
  readonly caused: Branch[];
  heading: string;
  /** Absent until the dispatch is over. */
  listeners?: string[];
}

const ms = (duration: number): string => `${duration.toFixed(duration < 10 ? 1 : 0)} ms`;

/** The line for an event. A root says what caused it, since that is not drawn above it. */
export function headingOf(
  { event, cause, waited, duration, outcome, notifications }: TraceRecord,
  isRoot: boolean,
  linked: number,
): string {
  const data = dataOf(event, 20);
  const wasDelivered = outcome === 'delivered' || outcome === 'handled';
  const remarks = [
    wasDelivered || notifications.length > 0 ? `${outcome} in ${ms(duration)}` : outcome,
    ...(waited >= 1 ? [`waited ${ms(waited)}`] : []),
    ...(wasDelivered && notifications.length === 0 ? [linked > 0 ? 'no listeners here' : 'no listeners'] : []),
    ...(linked > 0 ? [`went on to ${linked === 1 ? 'a linked bus' : `${linked} linked buses`}`] : []),
    ...(isRoot && cause ? [`caused by ${nameOf(cause.listenerClass)}`] : []),
  ];
  const shown = data === undefined ? '' : ` ${printable(preview(JSON.stringify(data), 60))}`;
  return `▸ ${nameOf(event.listenerClass)}${shown} · ${remarks.join(', ')}`;
}

function lineOf({ name, duration, outcome, error }: NotificationRecord): string {
  const start = `${SIGNS[outcome]} ${name} · `;
  if (outcome === 'skipped' || outcome === 'dropped') return start + outcome;
  if (outcome === 'cancelled') return `${start}cancelled after ${ms(duration)}`;
  if (outcome === 'failed') return `${start}failed in ${ms(duration)}: ${printable(preview(plain(error, 20), 120))}`;
  return `${start}${outcome === 'handled' ? 'handled it in ' : ''}${ms(duration)}`;
}

/** The lines for an event's listeners. A long list ends in a count. */
export function linesOf({ notifications }: TraceRecord): string[] {
  const lines = notifications.slice(0, MAX_LISTENERS).map(lineOf);
  const rest = notifications.slice(MAX_LISTENERS);
  const counts = Object.keys(SIGNS)
    .map((outcome) => [rest.filter((each) => each.outcome === outcome).length, outcome] as const)
    .filter(([count]) => count > 0);
  return rest.length > 0
    ? [...lines, `… ${rest.length} more: ${counts.map((count) => count.join(' ')).join(', ')}`]
    : lines;
}

/** `heading`, with each of `parts` hung beneath it. */
const hang = (heading: string, parts: string[][]): string[] => [
  heading,
  ...parts.flatMap((lines, index) => {
    const [first, further] = index === parts.length - 1 ? ['└─ ', '   '] : ['├─ ', '│  '];
    return lines.map((line, row) => (row === 0 ? first : further) + line);
  }),
];

/** Draws each caused event beneath the listener that dispatched it. */
export function draw({ heading, listeners = [], caused }: Branch): string[] {
  const hasLine = ({ by }: Branch) => by !== undefined && by < Math.min(listeners.length, MAX_LISTENERS);
  return hang(heading, [
    ...listeners.map((line, index) =>
      hang(line, caused.filter((child) => hasLine(child) && child.by === index).map(draw)),
    ),
    ...caused.filter((child) => !hasLine(child)).map(draw),
  ]);
}
