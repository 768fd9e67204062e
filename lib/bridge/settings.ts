import { typesOf } from '../core/events/selection.js';
import type { EventSelection, EventType, PayloadEvent } from '../index.js';
import { checkFunction, checkLimit, checkOptions, reject } from '../support/check.js';
import { DEV } from '../support/dev.js';
import { nameOf } from '../support/text.js';
import { warnOfMisspeltOptions, warnOfUnknownOptions } from '../support/unknown-options.js';

/** Carries context, such as OpenTelemetry's, with each event. */
export interface MetadataOptions {
  /** Returns the strings that travel with an event. It runs as a listener of that event. */
  readonly capture?: ((event: PayloadEvent) => Readonly<Record<string, string>> | undefined) | undefined;
  /** Wraps the dispatch of an event that has come in. It must call `run`, which resolves when the listeners are done. */
  readonly restore?: ((metadata: Readonly<Record<string, string>>, run: () => Promise<void>) => unknown) | undefined;
}

/** What crosses a bridge. */
export interface BridgeOptions {
  /** The bridge is a listener of these, and carries them to the far side. */
  readonly send?: EventSelection | undefined;
  /** Only these are let in, matched by name. */
  readonly receive?: EventSelection | undefined;
  /** The place of the bridge's listener in a store with priorities. */
  readonly priority?: number | undefined;
  /** How many events may be unsent or unacknowledged. Default: 100,000. */
  readonly maxPending?: number | undefined;
  /** Carries context with each event. */
  readonly metadata?: MetadataOptions | undefined;
  /** The id of an event that starts here. A stream stores one type and id once, whichever process sends it. */
  readonly idOf?: ((event: PayloadEvent) => string | undefined) | undefined;
}

/** Event types by name. */
export type Types = ReadonlyMap<string, EventType<unknown>>;

/** The checked options of a bridge. */
export interface BridgeSettings extends MetadataOptions, Pick<BridgeOptions, 'priority' | 'idOf'> {
  readonly sends: Types;
  readonly receives: Types;
  readonly maxPending: number;
}

function typesByName(selection: EventSelection | undefined, parameter: string): Types {
  const advice = (name: string) =>
    DEV && `The methods of ${name} cannot travel: declare an eventType for each, and bridge those.`;
  const types = new Map<string, EventType<unknown>>();
  for (const type of typesOf(selection === undefined ? [] : selection, parameter, advice)) {
    if (types.has(type.name)) {
      reject(`${parameter} has two types named ${nameOf(type)}, and a bridge knows types by name.`, 'Rename one.');
    }
    types.set(type.name, type);
  }
  return types;
}

/** Checks the options of a bridge. */
export function readSettings(options: BridgeOptions): BridgeSettings {
  const { send, receive, priority, maxPending = 100_000, metadata, idOf } = checkOptions(options);
  if (DEV) warnOfUnknownOptions(options, ['send', 'receive', 'priority', 'maxPending', 'metadata', 'idOf']);
  const sends = typesByName(send, 'send');
  const receives = typesByName(receive, 'receive');
  if (sends.size + receives.size === 0)
    reject('this bridge would carry nothing.', 'Give it the option send or receive.');
  const hooks = checkOptions(metadata, { name: 'metadata' });
  if (DEV) warnOfMisspeltOptions(hooks, ['capture', 'restore']);
  const { capture, restore } = hooks;
  for (const [name, given] of Object.entries({ idOf, 'metadata.capture': capture, 'metadata.restore': restore })) {
    if (given !== undefined) checkFunction(given, name);
  }
  checkLimit(maxPending, 'maxPending');
  return { sends, receives, priority, maxPending, idOf, capture: capture?.bind(hooks), restore: restore?.bind(hooks) };
}
