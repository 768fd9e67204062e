import { EventProvider } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import { closeAfter } from '../hooks.js';

/** A synchronous provider that ignores failures, and closes after the spec. */
export const create = () =>
  closeAfter(
    EventProvider.configure()
      .defaultStore()
      .useSynchronousProvider()
      .exceptionCallback(() => {})
      .create(),
  );

/** Bridges two providers over a channel, where `other` receives what `one` sends and the reverse. Returns both bridges. */
export function join(one, other, options, otherOptions, over = overPort) {
  const { port1, port2 } = new MessageChannel();
  closeAfter(port1);
  const mirrored = { send: options.receive, receive: options.send, ...otherOptions };
  return Object.assign([bridge(one, over(port1), options), bridge(other, overPort(port2), mirrored)], { port1 });
}
