import { checkFlag, checkLimit, rejectArgument } from '../../support/check.js';
import { checkGroup } from '../format/names.js';
import {
  checkKnownOptions,
  readStreamOptions,
  STREAM_OPTIONS,
  type StreamOptions,
  type StreamSettings,
  TRANSPORT_OPTIONS,
} from '../options.js';
import { type Backoff, checkBackoff } from './consuming/backoff.js';

/** The longest wait that a timer can have. */
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Where `overJetStream` stores events, and how a group receives them. */
export interface JetStreamOptions extends StreamOptions {
  /** The service that this instance belongs to. Each group gets every event. It is needed to receive. */
  readonly group?: string | undefined;
  /** With `false` it makes no stream and no consumer, and reports one that is missing. Default: true. */
  readonly create?: boolean | undefined;
  /** Where in the stream a new group starts. Default: `'all'`. */
  readonly start?: 'all' | 'new' | undefined;
  /** The group gets what it sends through the stream. Listeners of a type that goes both ways then run only from there. */
  readonly receiveOwn?: boolean | undefined;
  /** How often an event is delivered before it becomes a dead letter. Default: 5. */
  readonly maxAttempts?: number | undefined;
  /** The wait before the next attempt. Default: one second, doubled each time up to a minute. */
  readonly backoff?: Backoff | undefined;
  /** Milliseconds after which an attempt is cancelled, and counts as failed. */
  readonly maxDuration?: number | undefined;
  /** How many events of a type this instance handles at once. Default: 1. */
  readonly maxInFlight?: number | undefined;
  /** How many events of a type it holds ready beyond those. Default: 0. */
  readonly prefetch?: number | undefined;
}

/** The checked options of `overJetStream`. */
export interface JetStreamSettings extends StreamSettings {
  readonly group: string | undefined;
  readonly create: boolean;
  readonly start: 'all' | 'new';
  readonly receiveOwn: boolean;
  readonly maxAttempts: number;
  readonly backoff: (attempt: number) => number;
  readonly maxDuration: number | undefined;
  readonly maxInFlight: number;
  readonly prefetch: number;
}

/** Checks the options of `overJetStream`. */
export function readSettings(options: JetStreamOptions): JetStreamSettings {
  const given = checkKnownOptions(options, 'overJetStream', [...STREAM_OPTIONS, 'group', ...TRANSPORT_OPTIONS]);
  const {
    group,
    create,
    start = 'all',
    receiveOwn,
    maxAttempts = 5,
    backoff,
    maxDuration,
    maxInFlight = 1,
    prefetch = 0,
  } = given;
  if (start !== 'all' && start !== 'new') rejectArgument('start', start, "'all' or 'new'");
  if (!Number.isInteger(prefetch) || prefetch < 0) rejectArgument('prefetch', prefetch, 'a whole number from 0 up');
  if (maxDuration !== undefined && !(typeof maxDuration === 'number' && maxDuration > 0)) {
    rejectArgument('maxDuration', maxDuration, 'milliseconds, more than 0');
  }
  return {
    ...readStreamOptions(given),
    group: group === undefined ? undefined : checkGroup(group),
    create: checkFlag(create, 'create') ?? true,
    start,
    receiveOwn: checkFlag(receiveOwn, 'receiveOwn') ?? false,
    maxAttempts: checkLimit(maxAttempts, 'maxAttempts'),
    backoff: checkBackoff(backoff),
    maxDuration: maxDuration && Math.min(maxDuration, MAX_TIMER_MS),
    maxInFlight: checkLimit(maxInFlight, 'maxInFlight'),
    prefetch,
  };
}
