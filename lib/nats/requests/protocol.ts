// The messages of a call, as docs/internals/nats-requests.md describes them. They may only gain optional parts.
import { type MsgHdrs, nuid } from '@nats-io/nats-core';
import type { Envelope } from '../../bridge/index.js';
import { CONTENT_TYPE } from '../format/cloud-event.js';
import { headersOf, type RawMessage } from '../format/messages.js';

/** The header of every message of a call. Its words are the kind, the count, and then any flags. */
const HEADER = 'Rx-Jeve-Call';
const NO_RESPONDERS = 503;

/** The queue group of all instances. */
export const QUEUE = 'rx-jeve';
/** How often an instance says that it is working. */
export const HEARTBEAT_MS = 1000;

type Kind = 'ask' | 'waiting' | 'cancel' | 'abandon' | 'working' | 'answer' | 'end' | 'gone';

/** What the header of a message says. A later release may send kinds and flags that this one ignores. */
export interface Frame {
  /** For the server's status 503, it is `'no responders'`. */
  readonly kind: Kind | 'no responders';
  /** How many answers the instance has sent before this message. */
  readonly count: number;
  readonly flags: readonly string[];
}

const UNDELIVERED: Frame = { kind: 'no responders', count: 0, flags: [] };

/** The headers of a message. */
export function writeFrame(kind: Kind, count = 0, flags: readonly string[] = []): MsgHdrs {
  const headers = headersOf([[HEADER, [kind, count, ...flags].join(' ')]]);
  if (kind === 'ask' || kind === 'answer') headers.append('Content-Type', CONTENT_TYPE);
  return headers;
}

/** The frame of a message, or `undefined` for that of another program. */
export function readFrame(message: RawMessage): Frame | undefined {
  try {
    const { headers } = message;
    if (headers?.code === NO_RESPONDERS) return UNDELIVERED;
    const [kind, count, ...flags] = headers?.get(HEADER).split(' ') ?? [];
    return kind ? { kind: kind as Kind, count: Number(count), flags } : undefined;
  } catch {
    // The client parses headers only when asked, and throws at broken ones.
    return undefined;
  }
}

/** The parts of an envelope that format 1 does not hold. */
export function flagsOf({ inTurn, isCancellable, hasGlobalId, isQuestionHandled }: Envelope): string[] {
  const flags: string[] = [];
  if (inTurn) flags.push('in-turn');
  if (isCancellable) flags.push('cancellable');
  if (hasGlobalId) flags.push('global-id');
  if (isQuestionHandled !== undefined) flags.push(isQuestionHandled ? 'handled' : 'unhandled');
  return flags;
}

/** Those parts again. */
export const readFlags = (flags: readonly string[]) => ({
  inTurn: flags.includes('in-turn'),
  isCancellable: flags.includes('cancellable') || undefined,
  hasGlobalId: flags.includes('global-id') || undefined,
  isQuestionHandled: flags.includes('handled') || (flags.includes('unhandled') ? false : undefined),
});

/** Whether the sender of an event waits for its work, which is then cancelled with it. */
export const isAwaited = ({ inTurn, isCancellable }: Envelope): boolean => Boolean(inTurn || isCancellable);

/** What starts the subjects at which instances hear of their calls. No type's subject has a `$`. */
export const addressesOf = (prefix: string): string => `${prefix}.$call.`;

/** All instances listen here and say nothing, so that the server can tell a caller when none is left. */
export const anyInstanceOf = (prefix: string): string => `${addressesOf(prefix)}any`;

/** Each instance hears here of the withdrawals whose caller knows no address yet. */
export const allInstancesOf = (prefix: string): string => `${addressesOf(prefix)}all`;

/** What starts the addresses of one new instance. They are under the prefix, so that they need no further permission. */
export const createAddress = (prefix: string): string => `${addressesOf(prefix)}${nuid.next()}`;
