export { bridge, type Bridge, type BridgeOptions } from './bridge.js';
export { BridgeError } from './bridge-error.js';
export { type EventOrigin, originOf } from './origin.js';
export { overChannel } from './over-channel.js';
export { overPort } from './over-port.js';
export { overWindow } from './over-window.js';
export type { Answer, Connection, Endpoint, Envelope, Problem, Transport } from './transport.js';
