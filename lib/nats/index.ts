export type { Backoff } from './jetstream/consuming/backoff.js';
export type { Codec } from './format/cloud-event.js';
export { type DeadLetter, deadLetters, type DeadLettersOptions } from './dead-letters.js';
export type { LetterError } from './format/dead-letter.js';
export type { JetStreamOptions } from './jetstream/settings.js';
export type { StreamOptions } from './options.js';
export { overJetStream } from './over-jet-stream.js';
export { type NatsOptions, overNats } from './over-nats.js';
