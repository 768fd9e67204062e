import { type JetStreamManager, jetstreamManager, type StoredMsg } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/nats-core';
import { checkConnection } from './connection-status.js';
import { CODES, hasCode, refusalOf } from './errors.js';
import { type Codec, decode, type Decoded, type Received } from './format/cloud-event.js';
import { type LetterError, readLetterInfo, retryHeaders } from './format/dead-letter.js';
import { headersOf, isDeleteMarker, open } from './format/messages.js';
import { checkGroup, letterStreamOf, letterSubjectOf, subjectOf } from './format/names.js';
import {
  checkKnownOptions,
  readStreamOptions,
  STREAM_OPTIONS,
  type StreamOptions,
  type StreamSettings,
  TRANSPORT_OPTIONS,
} from './options.js';

/** Whose dead letters to list. */
export interface DeadLettersOptions extends StreamOptions {
  /** The group that could not handle them. */
  readonly group: string;
}

/** An event that a group has given up on. */
export interface DeadLetter {
  /** That group. */
  readonly group: string;
  /** The name of the event's type. */
  readonly type: string;
  /** The event's id, unless the message cannot be read. */
  readonly id: string | undefined;
  /** The event's payload, which no schema has seen, unless the message cannot be read. */
  readonly payload: unknown;
  /** The body of the message, byte for byte. */
  readonly data: Uint8Array;
  /** How often it was delivered. */
  readonly attempts: number;
  /** The last error. */
  readonly error: LetterError;
  /** When it became a dead letter, in milliseconds since 1970. */
  readonly time: number;
  /** Gives the event to this group again, with fresh attempts, and then removes the letter. */
  retry(): Promise<void>;
  /** Removes the letter. */
  discard(): Promise<void>;
}

/** The first message of a stream from `seq` on, of one subject if that is given. */
async function find(manager: JetStreamManager, stream: string, query: { seq: number; next_by_subj?: string }) {
  try {
    return await manager.streams.getMessage(stream, query);
  } catch (error) {
    if (hasCode(error, CODES.noMessage) || hasCode(error, CODES.noStream)) return null;
    throw error;
  }
}

const openStored = ({ data, header }: StoredMsg): Received => open({ data, headers: header });

function tryToDecode(message: Received, type: string, codec: Codec | undefined): Decoded | undefined {
  try {
    return decode(message, type, codec);
  } catch {
    // The letter's error says what is wrong with it.
    return undefined;
  }
}

async function readLetter(
  connection: NatsConnection,
  manager: JetStreamManager,
  stored: StoredMsg,
  { stream, prefix, group, codec }: StreamSettings & DeadLettersOptions,
): Promise<DeadLetter> {
  const letterStream = letterStreamOf(stream);
  const info = readLetterInfo(openStored(stored));
  if (!info) throw new Error(`rx-jeve: message ${stored.seq} of ${letterStream} is no dead letter. Delete it.`);
  const { type, attempts, error, sequence } = info;
  const original = info.empty ? await find(manager, stream, { seq: sequence }) : stored;
  const message = openStored(original ?? stored);
  const event = tryToDecode(message, type, codec);
  const isThere = async () => (await find(manager, letterStream, { seq: stored.seq })) !== null;

  async function discard(): Promise<void> {
    try {
      await manager.streams.deleteMessage(letterStream, stored.seq, false);
    } catch (error) {
      if (await isThere()) throw error;
    }
  }

  async function retry(): Promise<void> {
    if (!(await isThere())) return;
    if (!original) throw new Error(`rx-jeve: the event of this letter is no longer in ${stream}. Discard the letter.`);
    // The id keeps two calls at once from storing it twice.
    const options = {
      msgID: `retry ${stored.seq} ${stored.timestamp}`,
      headers: headersOf(retryHeaders(message, group)),
    };
    try {
      await manager.jetstream().publish(subjectOf(prefix, type), message.data, options);
    } catch (cause) {
      const refusal = refusalOf(cause, message.data.length, connection);
      throw refusal ? new Error(`rx-jeve: the letter cannot be retried: ${refusal.reason}`, { cause }) : cause;
    }
    await discard();
  }

  const time = stored.time.getTime();
  return {
    group,
    type,
    id: event?.id,
    payload: event?.payload,
    data: message.data,
    attempts,
    error,
    time,
    retry,
    discard,
  };
}

/**
 * Lists the events that a group has given up on, oldest first.
 *
 * @example
 * for (const letter of await deadLetters(connection, { stream: 'orders', group: 'mailer' })) await letter.retry();
 */
export async function deadLetters(connection: NatsConnection, options: DeadLettersOptions): Promise<DeadLetter[]> {
  checkConnection(connection);
  // One object may serve as the options of the transport too.
  const given = checkKnownOptions(options, 'deadLetters', [...STREAM_OPTIONS, 'group', ...TRANSPORT_OPTIONS]);
  const checked = { ...readStreamOptions(given), group: checkGroup(given.group) };
  const { stream, group, domain } = checked;
  const manager = await jetstreamManager(connection, { checkAPI: false, ...(domain && { domain }) });
  const next = (seq: number) =>
    find(manager, letterStreamOf(stream), { seq, next_by_subj: letterSubjectOf(stream, group) });
  const letters: DeadLetter[] = [];
  for (let stored = await next(1); stored; stored = await next(stored.seq + 1)) {
    if (!isDeleteMarker(openStored(stored))) letters.push(await readLetter(connection, manager, stored, checked));
  }
  return letters;
}
