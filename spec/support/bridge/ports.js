import { overPort } from 'rx-jeve/bridge';
import { closeAfter } from '../hooks.js';
import { nearSide } from './contract.js';

export const codesOf = (errors) => errors.map(({ code }) => code);

/** The contract's near side on `port`. It closes after the spec. */
export function connect(port, options) {
  const near = nearSide(overPort(port, options));
  closeAfter(near.events);
  return near;
}

/** The two ends of a channel that closes after the spec. */
export function ports() {
  const { port1, port2 } = new MessageChannel();
  return [closeAfter(port1), port2];
}

const MARKER = 'marker';

/** Posts a marker on `from`, and resolves when `to` has it, with the number of other messages that came first. */
export function countBeforeMarker(from, to) {
  return new Promise((resolve) => {
    let count = 0;
    to.on('message', function hear(message) {
      if (message !== MARKER) return void count++;
      to.off('message', hear);
      resolve(count);
    });
    from.postMessage(MARKER);
  });
}

/** Resolves when no message is on its way over any of the open `channels`. */
export async function whenQuiet(channels) {
  // A message may cause one that is posted behind a marker, so two rounds in a row must be empty.
  for (let emptyRounds = 0; emptyRounds < 2;) {
    const counts = await Promise.all(
      channels.flatMap(({ port1, port2 }) => [countBeforeMarker(port1, port2), countBeforeMarker(port2, port1)]),
    );
    emptyRounds = counts.some((count) => count > 0) ? 0 : emptyRounds + 1;
  }
}
