/** How deep objects and arrays may nest in a payload. */
export const MAX_DEPTH = 64;

const TOO_DEEP = `is nested more than ${MAX_DEPTH} deep`;
const PROTO_KEY = 'is a key that could change the prototype of a copy';

/** A value that must not travel, and the way to it. */
interface Flaw {
  readonly path: string[];
  readonly what: string;
}

const flaw = (what: string): Flaw => ({ path: [], what });
const damaged = (kind: string): Flaw => flaw(`is ${kind}, which JSON would damage`);

/** It goes by the length of the prototype chain, so that objects from another realm count too. */
function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function flawOfInstance(value: object, revivable: boolean): Flaw | undefined {
  const { toJSON, constructor } = value as { toJSON?: () => unknown; constructor?: { name?: string } };
  const kind = `an instance of ${constructor?.name || 'a class'}`;
  if (typeof toJSON !== 'function') return damaged(kind);
  if (toJSON.call(value) === null) return damaged(`${kind} with no valid value`);
  return revivable ? undefined : damaged(`${kind} in a type with no schema to revive it`);
}

function flawOf(value: unknown, revivable: boolean, parents: object[]): Flaw | undefined {
  if (typeof value === 'string' || typeof value === 'boolean' || value === null) return undefined;
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : damaged(`${value}`);
  if (typeof value !== 'object') return damaged(value === undefined ? 'undefined' : `a ${typeof value}`);
  if (!Array.isArray(value) && !isPlain(value)) return flawOfInstance(value, revivable);
  if (parents.includes(value)) return flaw('is part of a cycle');
  if (parents.push(value) > MAX_DEPTH) return flaw(TOO_DEEP);

  const isList = Array.isArray(value);
  for (const key of isList ? value.keys() : Object.keys(value)) {
    const part = (value as Record<string, unknown>)[key];
    // JSON leaves out a property that is undefined, and it reads the same afterwards.
    if (part === undefined && !isList) continue;
    const found = key === '__proto__' ? flaw(PROTO_KEY) : flawOf(part, revivable, parents);
    if (found) return { ...found, path: [`${key}`, ...found.path] };
  }
  parents.pop();
  return undefined;
}

/**
 * Says where a payload, on its way out or in, is more than plain JSON of a safe shape.
 *
 * @param revivable - Whether what has a `toJSON`, such as a date, may pass.
 */
export function findFlaw(payload: unknown, revivable = false): string | undefined {
  const found = payload === undefined ? undefined : flawOf(payload, revivable, []);
  return found && `${['payload', ...found.path].join('.')} ${found.what}`;
}
