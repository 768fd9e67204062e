import {
  DiscardPolicy,
  type JetStreamManager,
  type RetentionPolicy,
  type StreamConfig,
  type StreamInfo,
} from '@nats-io/jetstream';
import { warn } from '../../../support/log.js';
import { CODES, hasCode, isRefusal, messageOf, MissingError, SetupError } from '../../errors.js';
import type { Context } from '../context.js';
import { domainOf } from '../domain.js';

const PROBE_MS = 2000;

function matches(pattern: string, subject: string): boolean {
  const [wanted, given] = [pattern.split('.'), subject.split('.')];
  const fits = wanted.at(-1) === '>' ? given.length >= wanted.length : given.length === wanted.length;
  return fits && wanted.every((token, index) => token === '>' || token === '*' || token === given[index]);
}

/** A stream that the bridge needs. */
interface Wanted {
  readonly name: string;
  readonly prefix: string;
  readonly subjects: readonly string[];
  /** The stream that it takes its storage, its replicas and if need be its size from. */
  readonly model?: StreamProvisioner;
}

/** Checks a stream, and makes it if it is missing. It never changes one, and never replaces one that it has found. */
export class StreamProvisioner {
  readonly #context: Context;
  readonly #wanted: Wanted;
  #origin: 'unknown' | 'found' | 'made' = 'unknown';
  #last: StreamInfo | undefined;
  #checking: Promise<StreamInfo> | undefined;

  constructor(context: Context, wanted: Wanted) {
    this.#context = context;
    this.#wanted = wanted;
  }

  /** As it was last read. A user who may not look at the stream never learns it. */
  get retention(): RetentionPolicy | undefined {
    return this.#last?.config.retention;
  }

  /** Resolves when the stream is there and stores the subjects. Calls that overlap share one request. */
  ensure(): Promise<StreamInfo> {
    return (this.#checking ??= this.#check().finally(() => (this.#checking = undefined)));
  }

  async #check(): Promise<StreamInfo> {
    const { name, prefix, subjects } = this.#wanted;
    const info = await this.#findOrAdd(await this.#context.client.jetstreamManager(false));
    const patterns = (info.config.subjects as string[] | undefined) ?? [];
    const missing = subjects.find((subject) => !patterns.some((pattern) => matches(pattern, subject)));
    // A mirror or a sourced stream keeps the subjects of its origin, which its own settings do not name.
    const isCopy = Boolean(info.config.mirror ?? info.config.sources?.length);
    if (missing !== undefined && isCopy && !this.#last) await this.#warnOfWrongPrefix(info);
    if (missing === undefined || isCopy) return (this.#last = info);
    const problem = `the stream ${name} exists with other subjects (${patterns.join(', ')}), and would not store ${missing}`;
    throw new SetupError(`${problem}. Add ${prefix}.> to them, or give the option prefix.`);
  }

  async #warnOfWrongPrefix({ state }: StreamInfo): Promise<void> {
    const { name, prefix } = this.#wanted;
    if (state.messages === 0) return;
    const { streams } = await this.#context.client.jetstreamManager(false);
    const { subjects = {} } = (await streams.info(name, { subjects_filter: `${prefix}.>` })).state;
    if (Object.keys(subjects).length > 0) return;
    warn(`the stream ${name} copies another, and holds nothing under ${prefix}.>.`, 'Give the prefix of its origin.');
  }

  async #findOrAdd({ streams }: JetStreamManager): Promise<StreamInfo> {
    const { name, prefix } = this.#wanted;
    try {
      const info = await streams.info(name);
      if (this.#origin === 'unknown') this.#origin = 'found';
      return info;
    } catch (error) {
      if (!hasCode(error, CODES.noStream)) throw error;
    }
    if (this.#origin === 'found')
      throw new MissingError(`the stream ${name} has been deleted, and is its owner's to make again`);
    if (!this.#context.settings.create) throw new MissingError(`the stream ${name} is missing, and create is false`);
    await this.#refuseIfElsewhere();
    try {
      const info = await this.#add(streams);
      this.#origin = 'made';
      return info;
    } catch (cause) {
      if (hasCode(cause, CODES.nameInUse)) return streams.info(name);
      // If two instances make the stream at once, a 2.9 server can tell the slower that it overlaps with itself.
      const twin = hasCode(cause, CODES.subjectsOverlap) && (await streams.info(name).catch(() => undefined));
      if (twin) return twin;
      if (!isRefusal(cause)) throw cause;
      const why = hasCode(cause, CODES.subjectsOverlap)
        ? `another has subjects within ${prefix}.>. Name that one, and give the option prefix`
        : `JetStream refused: ${messageOf(cause)}. Make it yourself`;
      throw new SetupError(`the stream ${name} cannot be made, because ${why}.`, { cause });
    }
  }

  async #add(streams: JetStreamManager['streams']): Promise<StreamInfo> {
    const { name, prefix, model } = this.#wanted;
    const like = (await model?.ensure())?.config;
    const inherited = like && {
      storage: like.storage,
      num_replicas: like.num_replicas,
      ...(like.placement && { placement: like.placement }),
    };
    const config: Partial<StreamConfig> & { name: string } = this.#last?.config ?? {
      ...inherited,
      name,
      subjects: [`${prefix}.>`],
    };
    try {
      return await streams.add(config);
    } catch (error) {
      // Only where it is required: the server reserves that much again.
      if (!like || !hasCode(error, CODES.maxBytesRequired)) throw error;
      return streams.add({ ...config, max_bytes: like.max_bytes, discard: DiscardPolicy.New });
    }
  }

  /** A leaf node sees no stream of another domain. That stream does answer a message, which it is told not to store. */
  async #refuseIfElsewhere(): Promise<void> {
    const { connection, client, settings } = this.#context;
    const { name, prefix, model } = this.#wanted;
    const own = domainOf(connection);
    if (!own || model || settings.domain !== undefined) return;
    const probe = client.publish(`${prefix}.%probe`, '', { expect: { streamName: `not-${name}` }, timeout: PROBE_MS });
    if (!hasCode(await probe.catch((error: unknown) => error), CODES.wrongStream)) return;
    throw new SetupError(
      `the domain ${own} has no stream ${name}, but some stream stores ${prefix}.>. If that is in another domain, give the option domain.`,
    );
  }
}
