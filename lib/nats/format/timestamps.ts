const ISO = /^((?:[+-]\d\d)?\d{4}-\d\d-\d\d)(?:[T ](\d\d:[\d:.]+) ?(.*))?$/i;
/** Such as `Wed, 04 Mar 2026 12:00:00 GMT`, which means the same everywhere. */
const WITH_MONTH_AND_ZONE = /\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*(GMT|UTC?|Z$|[+-]\d{4})/i;

/** A time as CloudEvents writes it. */
export const writeTime = (time: number): string => new Date(time).toISOString();

/**
 * The time in a timestamp, which is UTC if it names no zone. It is `undefined` for a date that readers would disagree
 * about, such as `04/03/2026`, and `NaN` for what is no date.
 */
export function readTime(text: string): number | undefined {
  const iso = ISO.exec(text);
  if (iso) return Date.parse(iso[2] && !iso[3] ? `${iso[1]}T${iso[2]}Z` : text);
  return WITH_MONTH_AND_ZONE.test(text) ? Date.parse(text) : /\d/.test(text) ? undefined : NaN;
}
