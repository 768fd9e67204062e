export { bridge, type Bridge } from './bridge.js';
export { BridgeError } from './bridge-error.js';
export { type EventOrigin, originOf } from './receiving/origin.js';
export type { BridgeOptions, MetadataOptions } from './settings.js';
export type { Answer, Connection, Endpoint, Envelope, Problem, Transport } from './transport.js';
export { overChannel } from './transports/over-channel.js';
export { overPool } from './transports/over-pool.js';
export { overPort } from './transports/over-port.js';
export { overWindow } from './transports/over-window.js';
