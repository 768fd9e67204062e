// The bridge and the devtools need the typings of neither platform in particular, and their results can be exported.
import { EventProvider, eventType } from 'rx-jeve';
import { bridge, originOf, overChannel, overPort, type Transport } from 'rx-jeve/bridge';
import { inspect, trace } from 'rx-jeve/devtools';

const resized = eventType<ArrayBuffer>('resized');
const events = EventProvider.createDefault();

export const port = overPort(new MessageChannel().port1, {
  transfer: (event) => (resized.match(event) ? [event.payload] : []),
});
export const channel = overChannel(new BroadcastChannel('tabs'));
export const own: Transport = { connect: () => ({ send() {}, close() {} }) };
export const crossing = bridge(events, port, { send: resized });
export const origin = originOf(resized(new ArrayBuffer(1)));
export const [records, shown] = [trace(events), inspect(events)];
