const ISO = /^((?:[+-]\d\d)?\d{4}-\d\d-\d\d)(?:[T ](\d\d:[\d:.]+) ?(.*))?$/i;
/** Such as `Wed, 04 Mar 2026 12:00:00 GMT`, which means the same everywhere. */
const WITH_MONTH_AND_ZONE = /\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*(GMT|UTC?|Z$|[+-]\d{4})/i;

// The events of a burst share a millisecond, and converting it would take a fifth of their time.
let written = { time: NaN, text: '' };
let read: { time: number | undefined; text: string } = { time: NaN, text: '' };

/** A time as CloudEvents writes it. */
export function writeTime(time: number): string {
  if (time !== written.time) written = { time, text: new Date(time).toISOString() };
  return written.text;
}

/**
 * The time in a timestamp, which is UTC if it names no zone. It is `undefined` for a date that readers would disagree
 * about, such as `04/03/2026`, and `NaN` for what is no date.
 */
export function readTime(text: string): number | undefined {
  if (text !== read.text) read = { time: parseTime(text), text };
  return read.time;
}

function parseTime(text: string): number | undefined {
  const iso = ISO.exec(text);
  if (iso) return Date.parse(iso[2] && !iso[3] ? `${iso[1]}T${iso[2]}Z` : text);
  return WITH_MONTH_AND_ZONE.test(text) ? Date.parse(text) : /\d/.test(text) ? undefined : NaN;
}
