// Makes the streams and consumers that are missing, and checks those that exist. It never changes one.
import {
  AckPolicy,
  type ConsumerInfo,
  DeliverPolicy,
  type JetStreamManager,
  type StreamConfig,
} from '@nats-io/jetstream';
import { nanos } from '@nats-io/nats-core';
import { CODES, hasCode, SetupError } from './faults.js';

/** How long the server waits for a sign of life before it gives an event to another instance. */
const ACK_WAIT_MS = 10_000;

function matches(pattern: string, subject: string): boolean {
  const [wanted, given] = [pattern.split('.'), subject.split('.')];
  const fits = wanted.at(-1) === '>' ? given.length >= wanted.length : given.length === wanted.length;
  return fits && wanted.every((token, index) => token === '>' || token === '*' || token === given[index]);
}

async function findOrAddStream(
  { streams }: JetStreamManager,
  name: string,
  settings: Partial<StreamConfig>,
): Promise<StreamConfig> {
  try {
    return (await streams.info(name)).config;
  } catch (error) {
    if (!hasCode(error, CODES.noStream)) throw error;
  }
  try {
    return (await streams.add({ ...settings, name, subjects: [`${name}.>`] })).config;
  } catch (cause) {
    if (hasCode(cause, CODES.nameInUse)) return (await streams.info(name)).config;
    if (!hasCode(cause, CODES.subjectsOverlap)) throw cause;
    const problem = `the stream ${name} cannot be made, because another has subjects within ${name}.>`;
    throw new SetupError(`${problem}. Choose another name.`, { cause });
  }
}

/** Sees to a stream that stores `subjects`. `settings` are for one that has to be made. */
export async function ensureStream(
  manager: JetStreamManager,
  name: string,
  subjects: readonly string[],
  settings: Partial<StreamConfig> = {},
): Promise<StreamConfig> {
  const config = await findOrAddStream(manager, name, settings);
  const patterns = (config.subjects as string[] | undefined) ?? [];
  const missing = subjects.find((subject) => !patterns.some((pattern) => matches(pattern, subject)));
  if (missing === undefined) return config;
  const problem = `the stream ${name} exists with other subjects (${patterns.join(', ')}), and would not store ${missing}`;
  throw new SetupError(`${problem}. Add ${name}.> to them, or choose another name.`);
}

/** Sees to a durable consumer of `subject`. */
export async function ensureConsumer(
  { consumers }: JetStreamManager,
  stream: string,
  name: string,
  subject: string,
): Promise<ConsumerInfo> {
  const info = await consumers.info(stream, name).catch((error: unknown) => {
    if (!hasCode(error, CODES.noConsumer)) throw error;
    return consumers.add(stream, {
      durable_name: name,
      filter_subject: subject,
      deliver_policy: DeliverPolicy.All,
      ack_policy: AckPolicy.Explicit,
      ack_wait: nanos(ACK_WAIT_MS),
    });
  });
  const { filter_subject, ack_policy, deliver_subject } = info.config;
  if (filter_subject === subject && ack_policy === AckPolicy.Explicit && !deliver_subject) return info;
  const problem = `the consumer ${name} exists, but is no pull consumer of ${subject} with explicit acknowledgements`;
  throw new SetupError(`${problem}. Delete it, or choose another group.`);
}
