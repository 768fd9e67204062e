// A dead letter and a retry in format 1. Streams hold them for good.
import type { Problem } from '../../bridge/index.js';
import type { Received } from './cloud-event.js';
import { type Headers, type RawMessage, open, type OutgoingMessage } from './messages.js';
import { letterSubjectOf, tokenOf } from './names.js';

/** The header that holds a letter's info, as JSON. */
const INFO = 'Rx-Jeve-Dead-Letter';
/** The header of a retried event, which names the one group that it is for. */
const RETRY_FOR = 'Rx-Jeve-Retry-For';
const MAX_TEXT = 1000;

/** What is kept of the last error. */
export interface LetterError {
  /** The name of what a listener threw, or else `'BridgeError'`. */
  readonly name: string;
  /** Its message, cut to 1,000 characters. */
  readonly message: string;
  /** Its code, if it had one. A message that could not be read has `'invalid'`. */
  readonly code?: string | number;
}

/** What a letter says about the message in it. */
export interface LetterInfo {
  readonly group: string;
  readonly type: string;
  /** The place of the message in its own stream. */
  readonly sequence: number;
  readonly attempts: number;
  readonly error: LetterError;
  /** The message left no room for the info, and is only in its own stream. */
  readonly empty?: true;
}

/** The error to keep for a problem. */
export function errorOf({ code, reason, cause }: Problem): LetterError {
  const error = code === 'remote' && cause ? (cause as LetterError) : { name: 'BridgeError', message: reason, code };
  const cut = <Value>(value: Value) => (typeof value === 'string' ? value.slice(0, MAX_TEXT) : value);
  return {
    name: cut(error.name),
    message: cut(error.message),
    ...(error.code !== undefined && { code: cut(error.code) }),
  };
}

/** The headers that belong to the event, and not to one passage through a stream. */
const ownHeaders = ({ headers }: Received): Headers => [...headers].filter(([name]) => !/^(nats|rx-jeve)-/.test(name));

/** Wraps a message, whose bytes stay as they are. */
export function writeLetter(
  stream: string,
  message: RawMessage & { readonly timestamp: number },
  info: LetterInfo,
): [OutgoingMessage, Headers] {
  const { sequence, group, empty } = info;
  // The time tells this message from one in an earlier stream of the same name.
  const id = `${tokenOf(group)} ${sequence} ${message.timestamp}${empty ? ' empty' : ''}`;
  const packet = { subject: letterSubjectOf(stream, group), data: empty ? new Uint8Array() : message.data, id };
  return [packet, [...(empty ? [] : ownHeaders(open(message))), [INFO, JSON.stringify(info)]]];
}

/** The info of a stored letter, or `undefined` for a message that is none. */
export function readLetterInfo({ headers }: Received): LetterInfo | undefined {
  try {
    const info = JSON.parse(headers.get(INFO.toLowerCase()) ?? '') as LetterInfo;
    return typeof info.type === 'string' ? info : undefined;
  } catch {
    return undefined;
  }
}

/** The headers with which a letter's message goes back into its stream. */
export const retryHeaders = (message: Received, group: string): Headers => [
  ...ownHeaders(message),
  [RETRY_FOR, tokenOf(group)],
];

/** Whether a message is a retry for some other group. */
export function isRetryForOthers({ headers }: Received, group: string): boolean {
  const addressee = headers.get(RETRY_FOR.toLowerCase());
  return addressee !== undefined && addressee !== tokenOf(group);
}
