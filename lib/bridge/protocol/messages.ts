import { withAdvice } from '../../support/dev.js';
import type { Answer, Endpoint, Envelope } from '../transport.js';

/**
 * Every message of ours has this key, with the version of the protocol as its value. The optional fields below are
 * missing from the messages of an older release, which ignores them in ours.
 */
const KEY = 'rx-jeve';
const VERSION = 1;

/** How many places one event takes in a batch. A flat list is cloned much faster than a list of objects. */
export const FIELDS = 5;

/** A number that no event has, and whose cancellation an older release therefore ignores. */
export const NO_EVENT = -1;

const EXTRAS = [
  'metadata',
  'hasGlobalId',
  'isCancellable',
  'replyTo',
  'correlationId',
  'replyCorrelationId',
  '~call',
  'isQuestionHandled',
] as const;

type Extras = Pick<Envelope, (typeof EXTRAS)[number]>;

function copyExtras<Target extends Extras>(source: Extras, target: Target): Target {
  for (const key of EXTRAS) if (source[key] !== undefined) (target as Record<string, unknown>)[key] = source[key];
  return target;
}

/** An acknowledgement as it travels. With `runsOn`, work for the event may still be running. */
export type Acknowledgement = Answer & { readonly runsOn?: true };

/**
 * What ports, windows and channels carry. `from` and `to` name a session: a bridge from when it connects until it
 * closes or its page is hidden. A side is open once it has a `welcome`, which proves that the other is there now.
 */
export type Message =
  | { readonly kind: 'hello'; readonly from: string; readonly reconnects?: boolean }
  | {
      readonly kind: 'welcome';
      readonly from: string;
      readonly to: string;
      readonly receives: readonly string[];
      readonly locked: boolean;
      readonly reconnects?: boolean;
      /** Whether it knows the message `cancel`. */
      readonly cancels?: boolean;
      /** Whether it knows the message `finish`. */
      readonly finishes?: boolean;
    }
  | {
      readonly kind: 'events';
      readonly from: string;
      readonly first: number;
      readonly events: readonly unknown[];
      readonly inTurn?: boolean | undefined;
      /** The rarer fields of envelopes, by the event's place in the batch. */
      readonly extras?: Readonly<Record<number, Extras>>;
    }
  | {
      readonly kind: 'cancel';
      readonly from: string;
      readonly number: number;
      /** Whether only work that has not started is dropped. */
      readonly sparesStarted?: boolean;
      /** Asks for the message `ended`, which follows if the acknowledgement says `runsOn`. */
      readonly awaitsEnd?: boolean | undefined;
      /** Whether others may be cancelled in the same turn. The cancellation of `NO_EVENT` then says that none follows. */
      readonly moreMayFollow?: boolean;
    }
  /** The work for a cancelled event has come to its end. */
  | { readonly kind: 'ended'; readonly to: string; readonly number: number }
  /** A pool asks its worker to get idle, flush its pipelines and write out its output, and the worker says that it has. */
  | { readonly kind: 'finish'; readonly from: string }
  | { readonly kind: 'finished'; readonly to: string; readonly hasFailed: boolean }
  /** The numbers of events that simply arrived, and the other acknowledgements. */
  | {
      readonly kind: 'answers';
      readonly to: string;
      readonly done: readonly number[];
      readonly others: readonly (readonly [number, Acknowledgement])[];
    }
  /** Events from `first` up to before `next` never came. */
  | { readonly kind: 'missed'; readonly to: string; readonly first: number; readonly next: number }
  /** A page's last events can follow it. With `keepsLock`, the lock of a hidden page is free only if that has died. */
  | {
      readonly kind: 'bye';
      readonly from: string;
      readonly why: 'closed' | 'unloaded' | 'hidden';
      readonly keepsLock?: boolean;
      /** The number of the first event that it has not read. A side that closes and says this cancels what it awaited. */
      readonly next?: number | undefined;
    }
  | { readonly kind: 'broadcast'; readonly envelope: unknown };

const isText = (value: unknown): boolean => typeof value === 'string';
const isList = (value: unknown, isItem: (item: unknown) => boolean): boolean =>
  // A sparse array can claim billions of items in a few bytes. `findIndex` stops at its first hole.
  Array.isArray(value) && value.findIndex((item) => !isItem(item)) < 0;

const SHAPES: Record<Message['kind'], (message: Record<string, unknown>) => boolean> = {
  hello: ({ from }) => isText(from),
  welcome: ({ from, receives, locked }) => isText(from) && isList(receives, isText) && typeof locked === 'boolean',
  events: ({ first, events }) =>
    Number.isSafeInteger(first) && Array.isArray(events) && events.length <= MAX_BATCH * FIELDS,
  answers: ({ done, others }) => isList(done, Number.isInteger) && isList(others, Array.isArray),
  missed: ({ first, next }) => Number.isInteger(first) && Number.isInteger(next),
  cancel: ({ number }) => Number.isInteger(number),
  ended: ({ number }) => Number.isInteger(number),
  finish: () => true,
  finished: () => true,
  bye: ({ why }) => why === 'closed' || why === 'unloaded' || why === 'hidden',
  broadcast: () => true,
};

/** The most events in one message. It lets the far side start on a burst while the rest is dispatched. */
export const MAX_BATCH = 128;

/** Marks a message as ours. */
export const seal = (message: Message): object => ({ [KEY]: VERSION, ...message });

/** Whether a message says that it is ours. */
export const isSealed = (data: unknown): boolean => typeof (Object(data) as Record<string, unknown>)[KEY] === 'number';

/** Returns a function that gives our well-formed messages, reports our other ones, and ignores the rest. */
export function readerFor(endpoint: Endpoint): (data: unknown) => Message | undefined {
  let otherVersion: number | undefined;
  return (data) => {
    const message = Object(data) as Record<string, unknown>;
    const { [KEY]: version, kind } = message;
    if (typeof version !== 'number') return undefined;
    if (version !== VERSION) {
      const reason = withAdvice(
        `the far side speaks protocol ${version}, and this side ${VERSION}.`,
        'Reload the older one.',
      );
      if (version !== otherVersion) endpoint.report({ code: 'invalid', reason });
      otherVersion = version;
      return undefined;
    }
    if (isText(kind) && Object.hasOwn(SHAPES, kind as string) && SHAPES[kind as Message['kind']](message))
      return message as Message;
    endpoint.report({ code: 'invalid', reason: 'a malformed message came in.' });
    return undefined;
  };
}

/** Events that go in one message. They are all awaited in turn, or none is. */
export class Batch {
  readonly inTurn: boolean | undefined;
  readonly #events: unknown[] = [];
  #extras: Record<number, Extras> | undefined;

  constructor(inTurn: boolean | undefined) {
    this.inTurn = inTurn;
  }

  get size(): number {
    return this.#events.length / FIELDS;
  }

  add(envelope: Envelope): this {
    const { type, payload, id, time, via, metadata, hasGlobalId, isCancellable, replyTo } = envelope;
    if (metadata ?? hasGlobalId ?? isCancellable ?? replyTo ?? envelope['~call']) {
      (this.#extras ??= {})[this.size] = copyExtras(envelope, {});
    }
    this.#events.push(type, payload, id, time, via);
    return this;
  }

  toMessage(from: string, first: number): Message {
    const message = { kind: 'events', from, first, events: this.#events, inTurn: this.inTurn } as const;
    return this.#extras ? { ...message, extras: this.#extras } : message;
  }
}

/** The event at `place` of a message. Nothing in it is checked yet. An older release awaits every event in turn. */
export function envelopeAt({ events, inTurn = true, extras }: Message & { kind: 'events' }, place: number): Envelope {
  const at = place * FIELDS;
  const envelope = {
    type: events[at],
    payload: events[at + 1],
    id: events[at + 2],
    time: events[at + 3],
    via: events[at + 4],
    inTurn,
  } as Envelope;
  const more = extras?.[place];
  return more ? copyExtras(more, envelope) : envelope;
}
