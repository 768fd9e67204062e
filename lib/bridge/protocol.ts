import type { Answer, Endpoint, Envelope } from './transport.js';

/** Every message of ours has this key, with the version of the protocol as its value. */
const KEY = 'rx-jeve';
const VERSION = 1;

/** How many places one event takes in a batch. A flat list is cloned much faster than a list of objects. */
export const FIELDS = 5;

/**
 * What ports, windows and channels carry. `from` and `to` name a session: a bridge from when it connects until it
 * closes or its page is hidden. A side is open once it has a `welcome`, which proves that the other is there now.
 */
export type Message =
  | { readonly kind: 'hello'; readonly from: string }
  | {
      readonly kind: 'welcome';
      readonly from: string;
      readonly to: string;
      readonly receives: readonly string[];
      readonly locked: boolean;
    }
  | { readonly kind: 'events'; readonly from: string; readonly first: number; readonly events: readonly unknown[] }
  /** The numbers of events that simply arrived, and the other answers. */
  | {
      readonly kind: 'answers';
      readonly to: string;
      readonly done: readonly number[];
      readonly others: readonly (readonly [number, Answer])[];
    }
  /** Events from `first` up to before `next` never came. */
  | { readonly kind: 'missed'; readonly to: string; readonly first: number; readonly next: number }
  | { readonly kind: 'bye'; readonly from: string; readonly why: 'closed' | 'unloaded' | 'hidden' }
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
  bye: ({ why }) => why === 'closed' || why === 'unloaded' || why === 'hidden',
  broadcast: () => true,
};

/** The most events in one message. It lets the far side start on a burst while the rest is dispatched. */
export const MAX_BATCH = 128;

/** Marks a message as ours. */
export const seal = (message: Message): object => ({ [KEY]: VERSION, ...message });

/** Returns a function that gives our well-formed messages, reports our other ones, and ignores the rest. */
export function readerFor(endpoint: Endpoint): (data: unknown) => Message | undefined {
  let otherVersion: number | undefined;
  return (data) => {
    const message = Object(data) as Record<string, unknown>;
    const { [KEY]: version, kind } = message;
    if (typeof version !== 'number') return undefined;
    if (version !== VERSION) {
      const reason = `the far side speaks protocol ${version}, and this side ${VERSION}. Reload the older one.`;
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

/** Adds an event to a batch. */
export function addTo(batch: unknown[], { type, payload, id, time, via }: Envelope): void {
  batch.push(type, payload, id, time, via);
}

/** The event that starts at `index` of a batch. Nothing in it is checked yet. */
export const envelopeAt = (batch: readonly unknown[], index: number): unknown => ({
  type: batch[index],
  payload: batch[index + 1],
  id: batch[index + 2],
  time: batch[index + 3],
  via: batch[index + 4],
});
