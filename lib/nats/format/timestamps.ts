const ISO = /^((?:[+-]\d\d)?\d{4}-\d\d-\d\d)(?:[T ](\d\d:[\d:.]+) ?(.*))?$/i;
/** Such as `Wed, 04 Mar 2026 12:00:00 GMT`. Like an ISO time, it is no date if it cannot be parsed. */
const WITH_MONTH_AND_ZONE = /\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*(GMT|UTC?|Z$|[+-]\d{4})/i;
const MONTH = /jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/i;
/** `Date.parse` skips these, also if they name a zone. */
const COMMENTS = /\([^()]*\)/g;
const TIME_OF_DAY = /\d\d?:\d\d?(?::\d\d?(?:\.\d+)?)?(?: ?[ap]m)?/i;
/** The names of RFC 2822, and offsets. An offset follows a space or a name, unlike a hyphen within a date. */
const ZONES = /(?:\b|(\d))(?:GMT|UTC?|Z|[ECMP][SD]T)(?:[+-][\d:]+|\b)|\s[+-]\d[\d:]*/gi;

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
  if (WITH_MONTH_AND_ZONE.test(text)) return Date.parse(text);
  if (!/\d/.test(text)) return NaN;
  const time = hasOneMeaning(text) ? Date.parse(text) : NaN;
  return Number.isNaN(time) ? undefined : time;
}

/** Whether it names a zone and a whole date, whose day cannot be taken for its month. */
function hasOneMeaning(text: string): boolean {
  const dateAndZone = text.replace(COMMENTS, ' ').replace(TIME_OF_DAY, ' ');
  const date = dateAndZone.replace(ZONES, '$1 ');
  if (date === dateAndZone) return false;
  const numbers = date.match(/\d+/g) ?? [];
  if (MONTH.test(date)) return numbers.length === 2;
  if (numbers.length !== 3) return false;
  const [first, second, third] = numbers.map(Number) as [number, number, number];
  const isYearFirst = first > 31;
  return isYearFirst || second > 12 || (first === second && third > 31);
}
