import { NOT_PLAIN, plainCopy } from './snapshot.js';

/** A chain of causes can be a cycle. */
const MAX_CAUSES = 8;
const MAX_FIELDS = 32;
const MAX_FIELD_LENGTH = 1000;
const OWN_KEYS = ['code', 'stack', 'cause'];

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

/** The small plain fields of a thrown object that is no `Error`, such as `{ status: 404 }`. */
function fieldsOf(thrown: unknown): object | undefined {
  if (Object.prototype.toString.call(thrown) !== '[object Object]' || thrown instanceof Error) return undefined;
  const fields = Object.entries(thrown as object).slice(0, MAX_FIELDS);
  return Object.fromEntries(
    fields.filter(([key, value]) => !(key in Error.prototype || OWN_KEYS.includes(key)) && isJson(value)),
  );
}

function isJson(value: unknown): boolean {
  try {
    return plainCopy(value) !== NOT_PLAIN && JSON.stringify(value).length <= MAX_FIELD_LENGTH;
  } catch {
    return false;
  }
}

/** The details of anything that was thrown. */
export function detailsOf(error: unknown, depth = 0): ErrorDetails {
  try {
    const { name = 'Error', message = error, code, stack, cause } = Object(error) as Record<string, string | undefined>;
    const fields = fieldsOf(error);
    const text = String(message);
    return {
      ...fields,
      name: String(name),
      message: fields && text === '[object Object]' ? JSON.stringify({ code, ...fields }) : text,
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
