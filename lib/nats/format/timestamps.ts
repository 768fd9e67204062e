// The events of a burst share a millisecond, and converting it would take a fifth of their time.
let written = { time: NaN, text: '' };
let read = { time: NaN, text: '' };

/** A time as CloudEvents writes it. */
export function writeTime(time: number): string {
  if (time !== written.time) written = { time, text: new Date(time).toISOString() };
  return written.text;
}

/** The time in a timestamp, or `NaN`. */
export function readTime(text: string): number {
  if (text !== read.text) read = { time: Date.parse(text), text };
  return read.time;
}
