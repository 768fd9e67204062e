// An event in format 1. Streams hold it for good: whatever this has written, it must always read.
import type { Envelope } from '../../bridge/index.js';
import { isFunction, rejectArgument } from '../../support/check.js';
import { describe } from '../../support/text.js';
import { parseJson, readBody } from './body.js';
import { findFlaw } from './json.js';
import { attributesOf, metadataOf } from './metadata.js';
import { readTime, writeTime } from './timestamps.js';
import { toUtf8 } from './utf8.js';

/** Carries payloads that JSON cannot. All who share a prefix or a stream need the same one. */
export interface Codec {
  /** Turns a payload into a JSON value, such as a string, or into a `Uint8Array`. */
  encode(payload: unknown): unknown;
  /** Turns that back into the payload. */
  decode(data: unknown): unknown;
}

/** The `Content-Type` of a structured event. */
export const CONTENT_TYPE = 'application/cloudevents+json';

/** A message as it has come. The names of its headers are in lower case. */
export interface Received {
  readonly data: Uint8Array;
  readonly headers: ReadonlyMap<string, string>;
}

/** An event that was read, and the group whose listeners had it at dispatch. */
export interface Decoded extends Envelope {
  readonly group: string | undefined;
}

type Attributes = Readonly<Record<string, unknown>>;

/** Requires a codec or `undefined`, and returns it. */
export function checkCodec(codec: Codec | undefined): Codec | undefined {
  if (codec === undefined || (isFunction(codec?.encode) && isFunction(codec.decode))) return codec;
  rejectArgument('codec', codec, 'an object with the functions encode and decode');
}

const toBase64 = (bytes: Uint8Array): string => btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));

function fromBase64(text: string): Uint8Array {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch (cause) {
    throw new TypeError('its attribute data_base64 is not valid base64', { cause });
  }
}

/** What the bytes of an event depend on, beside its envelope. */
export interface Encoding {
  readonly hasSchema: boolean;
  readonly codec: Codec | undefined;
  readonly group: string | undefined;
}

/** Writes an event as structured JSON. It throws if the payload would not arrive as it is. */
export function encode(
  { type, payload, id, time, via, metadata }: Envelope,
  { hasSchema, codec, group }: Encoding,
): Uint8Array {
  const data = codec ? codec.encode(payload) : payload;
  const isBinary = codec !== undefined && data instanceof Uint8Array;
  const flaw = isBinary ? undefined : findFlaw(data, hasSchema);
  if (flaw) {
    const advice = codec ? 'Make the codec give plain JSON or bytes' : 'Send plain data, or give the transport a codec';
    throw new TypeError(`${flaw}. ${advice}.`);
  }
  const event = {
    specversion: '1.0',
    type,
    id,
    source: via[0],
    time: writeTime(time),
    rxjevegroup: group,
    rxjevevia: via.length > 1 ? via.slice(1).join(' ') : undefined,
    data: isBinary ? undefined : data,
    data_base64: isBinary ? toBase64(data) : undefined,
  };
  return toUtf8(JSON.stringify(metadata ? { ...attributesOf(metadata), ...event } : event));
}

const dataOf = (event: unknown): unknown => (event as Attributes | null)?.data;

function parseStructured({ data, headers }: Received, type: string): unknown {
  const mediaType = headers.get('content-type');
  try {
    return parseJson(data, mediaType, type, dataOf);
  } catch (cause) {
    const format = /^application\/cloudevents(?:-batch)?\+(?!json)(\w+)/i.exec(mediaType ?? '')?.[1];
    throw format
      ? new TypeError(`it is a CloudEvent in the format ${format}, and only JSON is read`, { cause })
      : cause;
  }
}

function readStructured(message: Received, type: string): Attributes {
  const event = parseStructured(message, type) as Attributes | null;
  if (Array.isArray(event))
    throw new TypeError('it is no JSON object but a batch. Send each event as a message of its own');
  if (typeof event !== 'object' || event === null) throw new TypeError('it is no JSON object');
  if (Object.hasOwn(event, '__proto__')) throw new TypeError('it has the key __proto__');
  if (event.data_base64 === undefined || event.data_base64 === null) return event;
  return { ...event, data: readBody(fromBase64(textOf(event, 'data_base64', true)), event.datacontenttype, type) };
}

/** A header's value may be in double quotes. It should be percent-encoded, but not every program does that. */
function unescape(value: string): string {
  const unquoted = /^"((?:[^"\\]|\\.)*)"$/.exec(value)?.[1]?.replace(/\\(.)/g, '$1') ?? value;
  try {
    return decodeURIComponent(unquoted);
  } catch {
    return unquoted;
  }
}

function readBinary({ data, headers }: Received, type: string): Attributes {
  const named = [...headers].filter(([name]) => name.startsWith('ce-'));
  const event: Attributes = Object.fromEntries(named.map(([name, value]) => [name.slice(3), unescape(value)]));
  const mediaType = event.datacontenttype ?? headers.get('content-type');
  if (data.length === 0) return { ...event, data: undefined };
  try {
    // A copy, because the client's bytes are a view of its buffer.
    return { ...event, data: readBody(new Uint8Array(data), mediaType ?? 'application/json', type) };
  } catch (cause) {
    if (mediaType !== undefined) throw cause;
    throw new TypeError('its data has no content type, and is not valid JSON. Send ce-datacontenttype', { cause });
  }
}

function textOf(event: Attributes, name: string, mayBeEmpty = false): string {
  const value = event[name];
  if (typeof value === 'string' && (mayBeEmpty || value !== '')) return value;
  throw new TypeError(`its attribute ${name} is ${value === undefined ? 'missing' : describe(value)}`);
}

/** CloudEvents takes an attribute that is `null` for one that is missing. */
const optionalTextOf = (event: Attributes, name: string): string | undefined =>
  event[name] === undefined || event[name] === null ? undefined : textOf(event, name);

function timeOf(event: Attributes): number {
  const text = optionalTextOf(event, 'time');
  const time = (text === undefined ? undefined : readTime(text)) ?? Date.now();
  if (Number.isNaN(time)) throw new TypeError('its attribute time is no timestamp');
  return time;
}

/**
 * Reads an event in structured or binary mode. It throws what is wrong with it.
 *
 * @param expected - The type that its subject names. An inbox names none.
 */
export function decode(message: Received, expected: string | undefined, codec: Codec | undefined): Decoded {
  const { headers } = message;
  const isBinary =
    headers.has('ce-specversion') && !/^application\/cloudevents/i.test(headers.get('content-type') ?? '');
  const event = (isBinary ? readBinary : readStructured)(message, expected ?? 'an answer');
  if (textOf(event, 'specversion') !== '1.0') throw new TypeError('its specversion is not 1.0');
  if (event.rxjeveformat !== undefined) throw new TypeError('it is in a later format, which needs a newer rx-jeve');
  const type = textOf(event, 'type', true);
  if (expected !== undefined && type !== expected) {
    throw new TypeError(`its type is ${describe(event.type)}, which disagrees with its subject`);
  }
  const flaw = event.data instanceof Uint8Array ? undefined : findFlaw(event.data);
  if (flaw) throw new TypeError(flaw);
  const metadata = metadataOf(event);
  const decoded = {
    type,
    id: textOf(event, 'id'),
    time: timeOf(event),
    via: [textOf(event, 'source'), ...(optionalTextOf(event, 'rxjevevia')?.split(' ') ?? [])],
    group: optionalTextOf(event, 'rxjevegroup'),
    payload: codec ? codec.decode(event.data) : event.data,
  };
  return metadata ? { ...decoded, metadata } : decoded;
}
