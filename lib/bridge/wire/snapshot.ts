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

/** Rebuilds the containers in a value, which rids it of the proxies of a reactive framework. */
function withoutProxies(value: unknown, copies = new Map<unknown, unknown>()): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const copyOf = (part: unknown): unknown => withoutProxies(part, copies);
  const remember = <Copy>(copy: Copy): Copy => (copies.set(value, copy), copy);
  if (value instanceof Map) {
    const map = remember(new Map<unknown, unknown>());
    for (const [key, part] of value) map.set(copyOf(key), copyOf(part));
  } else if (value instanceof Set) {
    const set = remember(new Set<unknown>());
    for (const part of value) set.add(copyOf(part));
  } else if (Array.isArray(value) || Object.prototype.toString.call(value) === '[object Object]') {
    const copy = remember(Array.isArray(value) ? new Array<unknown>(value.length) : {});
    // Defined and not assigned, for the key `__proto__`.
    for (const [key, part] of Object.entries(value)) {
      Object.defineProperty(copy, key, { value: copyOf(part), enumerable: true });
    }
  }
  return copies.get(value) ?? value;
}

/** Calls `clone` with `value`. Since no proxy can be cloned, a refusal gets a second try without them. */
export function cloneWith<Result>(value: unknown, clone: (value: unknown) => Result): Result {
  try {
    return clone(value);
  } catch (error) {
    if ((error as Error | undefined)?.name !== 'DataCloneError') throw error;
    return clone(withoutProxies(value));
  }
}

/** A copy that later changes do not reach. It throws if the value cannot be cloned. */
export function snapshot(value: unknown): unknown {
  const copy = plainCopy(value);
  return copy === NOT_PLAIN ? cloneWith(value, (each) => structuredClone(each)) : copy;
}
