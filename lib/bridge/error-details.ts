import { NOT_PLAIN, plainCopy } from './snapshot.js';

/** A chain of causes can be a cycle. */
const MAX_CAUSES = 8;

/** What can travel of an error. A structured clone would lose its name and its code. */
export interface ErrorDetails {
  readonly name: string;
  readonly message: string;
  readonly code?: string | number;
  readonly stack?: string;
  /** Details again if it is an error, and otherwise a small plain value. */
  readonly cause?: unknown;
}

function isErrorLike(value: unknown): boolean {
  const { name, message } = Object(value) as Partial<Error>;
  return typeof name === 'string' && typeof message === 'string';
}

function causeOf(cause: unknown, depth: number): unknown {
  const copy = isErrorLike(cause) || typeof cause === 'bigint' ? NOT_PLAIN : plainCopy(cause);
  return copy === NOT_PLAIN ? detailsOf(cause, depth) : copy;
}

/** The details of anything that was thrown. */
export function detailsOf(error: unknown, depth = 0): ErrorDetails {
  try {
    const { name = 'Error', message = error, code, stack, cause } = Object(error) as Record<string, string | undefined>;
    return {
      name: String(name),
      message: String(message),
      ...((typeof code === 'string' || typeof code === 'number') && { code }),
      ...(typeof stack === 'string' && { stack }),
      ...(cause !== undefined && depth < MAX_CAUSES && { cause: causeOf(cause, depth + 1) }),
    };
  } catch {
    return { name: 'Error', message: 'a value that cannot be read' };
  }
}

/** Makes an error of details again. */
export function errorFrom({ cause, ...details }: ErrorDetails): Error {
  const options =
    cause === undefined ? undefined : { cause: isErrorLike(cause) ? errorFrom(cause as ErrorDetails) : cause };
  return Object.assign(new Error('', options), details);
}
