import type { NatsConnection } from '@nats-io/nats-core';
import type { Context } from './context.js';

/** The JetStream domain of the server that the client is on, if that has one. */
export const domainOf = ({ info }: NatsConnection): string | undefined =>
  (info as { domain?: string } | undefined)?.domain;

/** The domain of a bridge's stream, unless the server passes requests on to another, as with `default_js_domain`. */
export const presumedDomain = ({ connection, settings }: Context): string | undefined =>
  settings.domain ?? domainOf(connection);

/** Whether a bridge's stream is in `domain`. Where nothing tells, it counts as so, since the other mistake loses an event. */
export async function isStreamIn(domain: string | undefined, context: Context): Promise<boolean> {
  const presumed = presumedDomain(context);
  if (domain === presumed) return true;
  try {
    const account = await (await context.client.jetstreamManager(false)).getAccountInfo();
    return domain === account.domain;
  } catch {
    // This user may not ask. Where the server maps the subject, that shows only as a timeout.
    return presumed === undefined && !context.connection.info?.jetstream;
  }
}
