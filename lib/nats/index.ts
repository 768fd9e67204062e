export type { Backoff } from './backoff.js';
export type { Codec } from './cloud-event.js';
export { type DeadLetter, deadLetters, type DeadLettersOptions } from './dead-letters.js';
export type { LetterError } from './letter.js';
export { type JetStreamOptions, overJetStream } from './over-jet-stream.js';
export { type NatsOptions, overNats } from './over-nats.js';
