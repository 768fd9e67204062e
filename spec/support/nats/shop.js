import { eventType } from 'rx-jeve';
import { deadLetters, overJetStream } from 'rx-jeve/nats';
import { until } from '../bridge/contract.js';

export const [order, refund] = [eventType('order'), eventType('refund')];

/** Waits until a side has reported something that matches. */
export const says = ({ errors }, pattern) => until(() => errors.some(({ message }) => pattern.test(message)), 20_000);

/** The stream `shop` and its group `mailer`, in a world. */
export function shopOf(world) {
  const stream = (options, connection = world.connection) =>
    overJetStream(connection, { stream: 'shop', backoff: 10, ...options });
  return {
    stream,
    mailer: (options, work, connection) =>
      world.joinListening(stream({ group: 'mailer', ...options }, connection), { receive: order }, work),
    addShop: (config) => world.manager.streams.add({ name: 'shop', subjects: ['shop.>'], ...config }),
    addConsumer: (config) =>
      world.manager.consumers.add('shop', {
        durable_name: 'mailer__order',
        filter_subject: 'shop.order',
        ack_policy: 'explicit',
        ...config,
      }),
    letters: (options) => deadLetters(world.connection, { stream: 'shop', group: 'mailer', ...options }),
    async send(payloads, type = order) {
      const { events } = world.join(stream(), { send: type });
      await Promise.all(payloads.map((each) => events.dispatchAsync(type(each))));
    },
    /** Skips the test on a server before 2.`minor`. */
    needs(test, minor) {
      if (Number(world.connection.info.version.split('.')[1]) < minor) test.skip();
    },
  };
}
