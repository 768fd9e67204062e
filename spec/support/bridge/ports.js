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
