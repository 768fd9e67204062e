import { noop } from 'rxjs';

/** 96 KiB of arguments: room for a listener and a report. V8 needs 40 KiB just to compile a function. */
const HEADROOM_SLOTS = 12 * 1024;

let padding: undefined[] | undefined;

/** Whether the call stack has room to go deeper. It takes a few microseconds. */
export function hasStackRoom(): boolean {
  padding ??= new Array<undefined>(HEADROOM_SLOTS).fill(undefined);
  try {
    Reflect.apply(noop, undefined, padding);
    return true;
  } catch {
    return false;
  }
}

/** Whether `error` is an engine's report of a full call stack. Firefox has a class of its own for that. */
export const isStackOverflow = (error: unknown): boolean =>
  error instanceof RangeError
    ? error.message.startsWith('Maximum call stack')
    : error instanceof Error && error.name === 'InternalError';
