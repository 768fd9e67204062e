import { overNats, overNatsReplies, overNatsRequests } from 'rx-jeve/nats';
import { casesFor, runCase } from '../../support/bridge/contract.js';
import { serve } from '../../support/bridge/far-side.js';
import { useWorld } from '../../support/nats/world.js';

const TRAITS = { answers: true, order: true, concurrency: true, outlives: true, isPool: true };
/** These expect one far side, whose types are known and whose end closes the bridge. */
const FOR_ONE_PEER = /does not receive it|when the far side (closes|dies)/;

const ignore = () => {};
const quiet = { open: ignore, suspend: ignore };

// The contract's far side tells what it has seen with events that are no answers, so those go beside the calls.
const withReports = {
  near: (connection) => ({
    connect(endpoint) {
      const reports = overNats(connection, { prefix: 'reports' }).connect({ ...endpoint, ...quiet, sends: [] });
      const calls = overNatsRequests(connection, { prefix: 'contract' }).connect(endpoint);
      const close = calls.close.bind(calls);
      return Object.assign(calls, { close: () => (close(), reports.close()) });
    },
  }),
  far: (connection) => ({
    connect(endpoint) {
      const reports = overNats(connection, { prefix: 'reports' }).connect({ ...endpoint, ...quiet, receives: [] });
      const calls = overNatsReplies(connection, { prefix: 'contract' }).connect(endpoint);
      return {
        '~declines': (type, came, question, ...rest) =>
          question !== undefined && calls['~declines'](type, came, question, ...rest),
        pack: (envelope) => (envelope.replyTo ? calls : reports).pack(envelope),
        send: (packet) => (packet.call ? calls.send(packet) : void reports.send(packet)),
        close: () => (calls.close(), reports.close()),
      };
    },
  }),
};

describe('the contract of a transport: overNatsRequests and overNatsReplies', () => {
  const world = useWorld({ jetStream: false });
  async function start() {
    const far = serve(withReports.far(await world.connect()));
    await far.crossing.whenOpen();
    return { transport: withReports.near(await world.connect()), kill: () => far.events.close(), far: far.events };
  }
  for (const each of casesFor(TRAITS).filter(({ title }) => !FOR_ONE_PEER.test(title))) {
    it(each.title, () => runCase(each, start, TRAITS));
  }
});
