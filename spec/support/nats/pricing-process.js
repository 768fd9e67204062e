// An instance or a caller of the pricing service, which a test drives and watches over IPC.
import { connect } from '@nats-io/transport-node';
import { createEventBus, dispatchSettled, drain } from 'rx-jeve';
import { bridge } from 'rx-jeve/bridge';
import { overNatsReplies, overNatsRequests } from 'rx-jeve/nats';
import { ask, CALLING, servePrices, SERVING } from './pricing.js';

const { servers, isCaller } = JSON.parse(process.argv[2]);
const say = (kind, value) => process.connected && process.send([kind, value]);

const connection = await connect({ servers });
const events = createEventBus();
if (!isCaller) servePrices(events, say);
const transport = (isCaller ? overNatsRequests : overNatsReplies)(connection, { prefix: 'pricing' });
bridge(events, transport, isCaller ? CALLING : SERVING).status$.subscribe((status) => say('status', status));

const COMMANDS = {
  request: (...question) => dispatchSettled(events, ask(...question)),
  dispatch: (...question) => events.dispatch(ask(...question)),
  /** The process must then end by itself. */
  async drain() {
    await drain(events);
    await connection.close();
    process.send(['status', 'drained'], () => process.disconnect());
  },
};
process.on('message', ([command, ...args]) => COMMANDS[command](...args));
