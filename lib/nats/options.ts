import { checkOptions, rejectArgument } from '../support/check.js';
import { DEV } from '../support/dev.js';
import { warnOfUnknownOptions } from '../support/unknown-options.js';
import { checkCodec, type Codec } from './format/cloud-event.js';
import { checkPrefix, checkStream } from './format/names.js';

/** Where a stream is, and how its events are written. */
export interface StreamOptions {
  /** The name of the stream. */
  readonly stream: string;
  /** What starts each subject, for a stream such as `ORDERS` on `orders.>`. Default: the stream's name. */
  readonly prefix?: string | undefined;
  /** The JetStream domain, as for a leaf node. */
  readonly domain?: string | undefined;
  /** For payloads that JSON would damage. */
  readonly codec?: Codec | undefined;
}

/** The same, checked. */
export interface StreamSettings extends StreamOptions {
  readonly prefix: string;
}

/** The names in `StreamOptions`. */
export const STREAM_OPTIONS = ['stream', 'prefix', 'domain', 'codec'];

/** The names that only `overJetStream` uses. */
export const TRANSPORT_OPTIONS = 'create start receiveOwn maxAttempts backoff maxDuration maxInFlight prefetch'.split(
  ' ',
);

/** Requires an options object and returns it. It warns of each option that is not `known`. */
export function checkKnownOptions<Options extends object>(options: Options, owner: string, known: string[]): Options {
  const checked = checkOptions(options);
  if (DEV) warnOfUnknownOptions(checked, known, { name: owner });
  return checked;
}

/** Checks where a stream is. */
export function readStreamOptions({ stream, prefix = stream, domain, codec }: StreamOptions): StreamSettings {
  if (domain !== undefined && !(typeof domain === 'string' && /^[^\s.*>]+$/.test(domain))) {
    rejectArgument('domain', domain, "the name of a JetStream domain, such as 'hub'");
  }
  return { stream: checkStream(stream), prefix: checkPrefix(prefix), domain, codec: checkCodec(codec) };
}
