import { headers as createHeaders, type MsgHdrs } from '@nats-io/nats-core';
import type { Endpoint, Envelope, Problem } from '../../bridge/index.js';
import { type Codec, encode, type Received } from './cloud-event.js';
import { messageOf } from '../errors.js';
import { subjectOf } from './names.js';

/** An event in the form in which it waits. */
export interface OutgoingMessage {
  readonly subject: string;
  readonly data: Uint8Array;
  /** What a stream knows it by, if it comes twice. */
  readonly id: string;
}

/** What a message from a subscription, a consumer and a stream have in common. */
export interface RawMessage {
  readonly data: Uint8Array;
  readonly headers?: MsgHdrs | undefined;
}

/** The headers of a message, as names and values. */
export type Headers = readonly (readonly [string, string])[];

/**
 * Returns a transport's `pack`. It throws now for a name that cannot be a subject.
 *
 * @param groupOf - The group that need not get an event of a type, because its listeners have it already.
 */
export function packerFor(
  sends: Endpoint['sends'],
  prefix: string,
  codec: Codec | undefined,
  groupOf?: (type: string) => string | undefined,
): (envelope: Envelope) => OutgoingMessage {
  const types = new Map(sends.map(({ name, hasSchema }) => [name, { subject: subjectOf(prefix, name), hasSchema }]));
  return (envelope) => {
    const { type, id, via, hasGlobalId } = envelope;
    const { subject, hasSchema } = types.get(type)!;
    const data = encode(envelope, { hasSchema, codec, group: groupOf?.(type) });
    return { subject, data, id: hasGlobalId ? JSON.stringify([type, id]) : `${via[0]} ${id}` };
  };
}

/** Makes the client's headers. */
export function headersOf(entries: Iterable<readonly [string, string]>): MsgHdrs {
  const headers = createHeaders();
  for (const [name, value] of entries) headers.append(name, value);
  return headers;
}

/** Opens a message. The client parses headers only when asked, and throws at broken ones, which count as none. */
export function open(message: RawMessage): Received {
  const headers = new Map<string, string>();
  try {
    for (const [name, values] of message.headers ?? []) headers.set(name.toLowerCase(), values[0] ?? '');
  } catch {
    // The body decides whether it is an event.
  }
  return { data: message.data, headers };
}

/** The problem with a message that `decode` has refused. */
export const unreadable = (cause: unknown): Problem => ({
  code: 'invalid',
  reason: `a message was refused: ${messageOf(cause)}.`,
  cause,
});

/** Whether the server has left this in the place of messages that it has removed. */
export const isDeleteMarker = ({ data, headers }: Received): boolean =>
  data.length === 0 && headers.has('nats-marker-reason');

/** Whether the server has taken the body out of a message, as under `headers_only`. */
export const isStripped = ({ data, headers }: Received): boolean => data.length === 0 && headers.has('nats-msg-size');
