import { NOT_PLAIN, plainCopy } from './snapshot.js';

/** A chain of causes can be a cycle. */
const MAX_CAUSES = 8;
const MAX_FIELDS = 32;
const MAX_FIELD_LENGTH = 1000;
const OWN_KEYS = ['code', 'stack', 'cause'];

/** What can travel of an error. A structured clone would lose its name, its code and its other fields. */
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

const tagOf = (value: unknown): string => Object.prototype.toString.call(value);

/** The tag also finds an error of another realm. */
const isError = (value: unknown): boolean => value instanceof Error || tagOf(value) === '[object Error]';

/** The small plain fields of a thrown error or object, such as `status: 404`. */
function fieldsOf(thrown: unknown): object | undefined {
  if (!isError(thrown) && tagOf(thrown) !== '[object Object]') return undefined;
  const keys = Object.keys(thrown as object).slice(0, MAX_FIELDS);
  return Object.fromEntries(
    keys
      .filter((key) => !(key in Error.prototype || OWN_KEYS.includes(key)))
      .map((key) => [key, copyField(thrown as Record<string, unknown>, key)] as const)
      .filter(([, copy]) => copy !== NOT_PLAIN),
  );
}

/** A copy, since the field may be a proxy, which no port takes. A getter that throws costs only its own field. */
function copyField(thrown: Record<string, unknown>, key: string): unknown {
  try {
    const copy = plainCopy(thrown[key]);
    return copy !== NOT_PLAIN && JSON.stringify(copy).length <= MAX_FIELD_LENGTH ? copy : NOT_PLAIN;
  } catch {
    return NOT_PLAIN;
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
      message:
        fields && typeof message !== 'string' && text === '[object Object]'
          ? JSON.stringify({ code, ...fields })
          : text,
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
