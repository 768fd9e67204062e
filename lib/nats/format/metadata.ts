// Metadata in format 1: extension attributes, as far as CloudEvents allows their names.
import type { Envelope } from '../../bridge/index.js';

/** The attribute that holds the other entries, as JSON. */
const OTHERS = 'rxjevemetadata';
/** The attributes that have a meaning of their own. */
const RESERVED = ['specversion', 'type', 'id', 'source', 'time', 'data', 'data_base64', 'datacontenttype'];
const isReserved = (name: string): boolean => RESERVED.includes(name) || name.startsWith('rxjeve');

type Metadata = NonNullable<Envelope['metadata']>;

/** The attributes that carry `metadata`. */
export function attributesOf(metadata: Metadata): Metadata {
  const entries = Object.entries(metadata);
  const isAttribute = ([name, value]: [string, string]) =>
    /^[a-z0-9]+$/.test(name) && !isReserved(name) && value !== '';
  const others = entries.filter((entry) => !isAttribute(entry));
  const rest = others.length > 0 && { [OTHERS]: JSON.stringify(Object.fromEntries(others)) };
  return { ...Object.fromEntries(entries.filter(isAttribute)), ...rest };
}

function readOthers(text: unknown): object {
  try {
    return Object(JSON.parse(text as string)) as object;
  } catch (cause) {
    throw new TypeError(`its attribute ${OTHERS} is no JSON`, { cause });
  }
}

/** The metadata in an event's attributes, if there is any. A number or a boolean shows as its text. */
export function metadataOf(event: Readonly<Record<string, unknown>>): Metadata | undefined {
  const entries: [string, unknown][] = [];
  for (const name in event) if (!isReserved(name)) entries.push([name, event[name]]);
  if (event[OTHERS] !== undefined) entries.push(...Object.entries(readOthers(event[OTHERS])));
  const kept = entries.filter(
    ([name, value]) => name !== '__proto__' && /^(string|number|boolean)$/.test(typeof value),
  );
  return kept.length > 0 ? Object.fromEntries(kept.map(([name, value]) => [name, String(value)])) : undefined;
}
