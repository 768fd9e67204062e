import type { BusEvent } from '../index.js';

const MAX_DEPTH = 8;
const MAX_TEXT = 1000;

const shorten = (text: string, length: number): string => (text.length > length ? `${text.slice(0, length)}…` : text);

/** A bounded copy that JSON can hold. It calls no getter and no `toJSON`, so showing a value cannot change it. */
export function plain(root: unknown, maxValues: number): unknown {
  const path = new Set<object>();
  let left = maxValues;

  function copy(value: unknown): unknown {
    left--;
    if (typeof value === 'string') return shorten(value, MAX_TEXT);
    if (typeof value === 'bigint') return `${value}n`;
    if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
    if (typeof value === 'symbol') return value.toString();
    if (typeof value === 'function') return '[function]';
    if (typeof value !== 'object' || value === null) return value;
    if (path.has(value)) return '[cycle]';
    if (path.size >= MAX_DEPTH) return '…';
    path.add(value);
    try {
      return copyObject(value);
    } catch {
      // A proxy can throw at any question.
      return '[unreadable]';
    } finally {
      path.delete(value);
    }
  }

  function copyObject(value: object): unknown {
    if (value instanceof Error) return shorten(`${value.name}: ${value.message}`, MAX_TEXT);
    if (value instanceof Date) return value.toJSON();
    if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
    if (value instanceof Map || value instanceof Set) return copyEach<unknown>(value, copy);
    if (Array.isArray(value)) return copyEach(value.keys(), (index) => copyField(value, index));
    const entries = copyEach(Object.keys(value), (key) => [key, copyField(value, key)]);
    return Object.fromEntries(entries.map((entry) => (entry === '…' ? [entry, entry] : (entry as [string, unknown]))));
  }

  function copyField(owner: object, key: PropertyKey): unknown {
    const field = Object.getOwnPropertyDescriptor(owner, key);
    return copy(field?.get ? '[getter]' : field?.value);
  }

  function copyEach<Item>(items: Iterable<Item>, copyItem: (item: Item) => unknown): unknown[] {
    const copies: unknown[] = [];
    for (const item of items) {
      if (left <= 0) return [...copies, '…'];
      copies.push(copyItem(item));
    }
    return copies;
  }

  return copy(root);
}

/** The same for what an event carries: its payload, or the fields of its class. */
export function dataOf(event: BusEvent, maxValues: number): unknown {
  const fields: Partial<Record<string, PropertyDescriptor>> = Object.getOwnPropertyDescriptors(event);
  if (typeof event.listenerClass === 'function') return plain(fields.payload?.value, maxValues);
  for (const common of ['source', 'listenerClass', 'handled']) delete fields[common];
  return Object.keys(fields).length > 0
    ? plain(Object.create(null, fields as PropertyDescriptorMap), maxValues)
    : undefined;
}

/** A plain value in a few words. */
export const preview = (value: unknown, length: number): string =>
  shorten(typeof value === 'string' ? value : (JSON.stringify(value) ?? 'undefined'), length);
