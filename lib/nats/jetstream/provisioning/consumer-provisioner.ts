import {
  AckPolicy,
  type ConsumerConfig,
  type ConsumerInfo,
  DeliverPolicy,
  type JetStreamManager,
  RetentionPolicy,
  type StreamInfo,
} from '@nats-io/jetstream';
import { nanos } from '@nats-io/nats-core';
import { CODES, hasCode, MissingError, SetupError } from '../../errors.js';
import { checkGroup, consumerOf, subjectOf } from '../../format/names.js';
import type { Context } from '../context.js';
import { Position } from '../consuming/position.js';
import type { JetStreamSettings } from '../settings.js';
import type { StreamProvisioner } from './stream-provisioner.js';

/** How long the server waits for a sign of life before it gives an event to another instance. */
const ACK_WAIT_MS = 10_000;
const INTEREST_LOSS =
  'Under interest retention, the events that it had not finished and those published while it is missing are lost, unless another consumer still holds them';

/** The names by which a group reads one type. */
export interface ConsumerNames {
  readonly type: string;
  readonly name: string;
  readonly subject: string;
}

/** It throws for a name that cannot be made. */
export const namesFor = ({ group, prefix }: JetStreamSettings, type: string): ConsumerNames => ({
  type,
  name: consumerOf(checkGroup(group), type),
  subject: subjectOf(prefix, type),
});

/** What keeps a consumer from being read, if anything does. */
export function findMisfit(config: ConsumerConfig, { name, subject }: ConsumerNames): SetupError | undefined {
  const { filter_subject, filter_subjects, ack_policy, deliver_subject, headers_only, priority_groups } = config;
  const misfit = (problem: string) =>
    new SetupError(`the consumer ${name} exists, but ${problem}, or choose another group.`);
  const hasSubject = filter_subject === subject || (filter_subjects?.length === 1 && filter_subjects[0] === subject);
  if (!hasSubject || ack_policy !== AckPolicy.Explicit || deliver_subject)
    return misfit(`is no pull consumer of ${subject} with explicit acknowledgements. Delete it`);
  if (headers_only) return misfit('has headers_only, and so delivers no payloads. Turn that off');
  return priority_groups?.length ? misfit('has a priority group, which the bridge cannot join. Delete it') : undefined;
}

/** Checks a durable consumer, and makes it if it is missing: one that was deleted with its settings and its position. */
export class ConsumerProvisioner {
  readonly names: ConsumerNames;
  position = new Position();
  readonly #onConfig: (config: ConsumerConfig) => void;
  readonly #context: Context;
  readonly #stream: StreamProvisioner;
  #last: ConsumerConfig | undefined;
  #streamCreated: string | undefined;
  #refreshing: Promise<ConsumerInfo> | undefined;

  /** @param onConfig - Is called with the consumer's settings whenever they are read. */
  constructor(
    context: Context,
    stream: StreamProvisioner,
    names: ConsumerNames,
    onConfig: (config: ConsumerConfig) => void,
  ) {
    this.#onConfig = onConfig;
    this.#context = context;
    this.#stream = stream;
    this.names = names;
  }

  /** Asks the server how far the group is, and what the settings are now. Calls that overlap share one request. */
  refresh(): Promise<ConsumerInfo> {
    return (this.#refreshing ??= this.#read().finally(() => (this.#refreshing = undefined)));
  }

  async #read(): Promise<ConsumerInfo> {
    const { client, settings } = this.#context;
    const { deliveries } = this.position;
    const info = await (await client.jetstreamManager(false)).consumers.info(settings.stream, this.names.name);
    this.position.sync(info, deliveries);
    if (!findMisfit(info.config, this.names)) this.#last = info.config;
    this.#onConfig(info.config);
    return info;
  }

  async ensure(): Promise<ConsumerInfo> {
    const { client, settings } = this.#context;
    if (settings.create) this.#noteStream(await this.#stream.ensure());
    const info = await this.#read().catch(async (error: unknown) => {
      if (hasCode(error, CODES.noStream)) throw new MissingError(`the stream ${settings.stream} is missing`);
      if (!hasCode(error, CODES.noConsumer)) throw error;
      return this.#add(await client.jetstreamManager(false));
    });
    const misfit = findMisfit(info.config, this.names);
    if (misfit) throw misfit;
    this.#last = info.config;
    return info;
  }

  /** A new stream numbers its messages afresh. */
  #noteStream({ created }: StreamInfo): void {
    if (Date.parse(created) - Date.parse(this.#streamCreated ?? created) > 0) this.position = new Position();
    this.#streamCreated = created;
  }

  async #add({ consumers }: JetStreamManager): Promise<ConsumerInfo> {
    const { settings, endpoint } = this.#context;
    const { name, type } = this.names;
    // A retention that is not known may be that one.
    const { retention = RetentionPolicy.Interest } = this.#stream;
    const loss = this.#last && retention === RetentionPolicy.Interest ? `. ${INTEREST_LOSS}` : '';
    if (!settings.create) throw new MissingError(`the consumer ${name} is missing, and create is false${loss}`);
    const config = this.#last ? this.#resumed(this.#last) : this.#fresh();
    // Another instance may have been quicker, with a position of its own.
    const info = await consumers
      .add(settings.stream, config)
      .catch((error: unknown) => this.#read().catch(() => Promise.reject(error)));
    if (this.#last) {
      const reason = `the consumer ${name} was deleted. It is made again, and goes on at sequence ${info.config.opt_start_seq ?? 1}${loss}.`;
      endpoint.report({ code: 'disconnected', reason }, type);
    }
    this.position.restart(info);
    return info;
  }

  #fresh(): Partial<ConsumerConfig> {
    return {
      durable_name: this.names.name,
      filter_subject: this.names.subject,
      deliver_policy: this.#context.settings.start === 'new' ? DeliverPolicy.New : DeliverPolicy.All,
      ack_policy: AckPolicy.Explicit,
      ack_wait: nanos(ACK_WAIT_MS),
    };
  }

  #resumed(last: ConsumerConfig): ConsumerConfig {
    // With filter_subjects the client would ask on CONSUMER.DURABLE.CREATE, which needs a permission of its own.
    const config = { ...last, filter_subject: this.names.subject };
    delete config.filter_subjects;
    // A work queue takes only a consumer that delivers all, and holds nothing that is done.
    if (this.#stream.retention === RetentionPolicy.Workqueue) return config;
    delete config.opt_start_time;
    return { ...config, deliver_policy: DeliverPolicy.StartSequence, opt_start_seq: this.position.done + 1 };
  }
}
