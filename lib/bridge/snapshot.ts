/** Past this many objects, or items in an array, `structuredClone` is as quick, and it keeps track of them better. */
const MAX_OBJECTS = 16;
const MAX_ITEMS = 64;

/** What `plainCopy` returns for a value that needs `structuredClone`. */
export const NOT_PLAIN = Symbol();

/**
 * Copies a small tree of plain objects, arrays and primitives as `structuredClone` would, but much faster.
 * An object that occurs twice, as in a cycle, is not plain.
 */
export function plainCopy(value: unknown, seen: object[] = []): unknown {
  if (typeof value === 'function' || typeof value === 'symbol') return NOT_PLAIN;
  if (typeof value !== 'object' || value === null) return value;
  const prototype: unknown = Object.getPrototypeOf(value);
  const isShortList = prototype === Array.prototype && (value as unknown[]).length <= MAX_ITEMS;
  const isPlain = isShortList || prototype === Object.prototype;
  if (!isPlain || seen.includes(value) || seen.push(value) > MAX_OBJECTS) return NOT_PLAIN;
  const copy = (
    isShortList ? Object.assign(new Array<unknown>((value as unknown[]).length), value) : { ...value }
  ) as Record<string, unknown>;
  for (const key of Object.keys(copy)) {
    const part = plainCopy(copy[key], seen);
    if (part === NOT_PLAIN) return NOT_PLAIN;
    copy[key] = part;
  }
  return copy;
}

/** A copy that later changes do not reach. It throws if the value cannot be cloned. */
export function snapshot(value: unknown): unknown {
  const copy = plainCopy(value);
  return copy === NOT_PLAIN ? structuredClone(value) : copy;
}
