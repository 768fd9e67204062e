import { dispatchSettled, request } from 'rx-jeve';
import { overNatsReplies, overNatsRequests } from 'rx-jeve/nats';
import { firstValueFrom } from 'rxjs';
import { payloadOf } from '../fixtures.js';
import { ask, CALLING, priced, progressed, servePrices, SERVING } from './pricing.js';

const prefix = 'pricing';

/** The error with which the bridge's share of a settled dispatch has failed. */
export const errorOf = ({ notifications }) => notifications[0].error;

/** Callers and instances of the pricing service in a world, each with a connection of its own, and open. */
export function pricingOf(world) {
  async function join(over, crossing, { client, transport, bridge } = {}) {
    const connection = await world.connect(client);
    return { connection, ...world.join(over(connection, { prefix, ...transport }), { ...crossing, ...bridge }) };
  }
  return {
    async caller(options) {
      const side = await join(overNatsRequests, CALLING, options);
      const progress = [];
      side.events.on(progressed, (event) => void progress.push(payloadOf(event)));
      side.events.on(priced, () => {});
      if (options?.waits !== false) await side.crossing.whenOpen();
      return {
        ...side,
        progress,
        request: (act, value) => firstValueFrom(request(side.events, ask(act, value), priced)),
        settle: (act, value, signal) => dispatchSettled(side.events, ask(act, value), { signal }),
      };
    },

    async instance(options) {
      const side = await join(overNatsReplies, SERVING, options);
      const notes = { started: [], aborted: [] };
      const note = (kind, value) => notes[kind].push(value);
      const responder = servePrices(side.events, note, options?.responder);
      await side.crossing.whenOpen();
      return { ...side, ...notes, note, responder };
    },

    spawn: (settings) => world.spawn({ script: 'pricing-process.js', ...settings }),
  };
}
