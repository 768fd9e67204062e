// The names of format 1. Streams hold them for good, so none may ever change.
import { reject, rejectArgument } from '../../support/check.js';
import { nameOf } from '../../support/text.js';

const PLAIN_NAME = /^[\w/-]+(\.[\w/-]+)*$/;
/** The server ends a connection over a long subject, and keeps a consumer in a folder of its name. */
const MAX_SUBJECT = 1024;
const MAX_CONSUMER = 255;

/** Writes the UTF-8 bytes of each `unsafe` character as `mark` and two hexadecimal digits. */
function escape(text: string, unsafe: RegExp, mark: string): string {
  if (/\p{Cs}/u.test(text)) reject(`the name ${JSON.stringify(text)} has half a surrogate pair.`, 'Choose another.');
  const hex = (byte: number): string => mark + byte.toString(16).toUpperCase().padStart(2, '0');
  return text.replace(unsafe, (character) => Array.from(new TextEncoder().encode(character), hex).join(''));
}

function checkLength(made: string, limit: number, what: string, name: string): string {
  if (made.length <= limit) return made;
  reject(`the ${what} for ${nameOf({ name })} would be longer than ${limit} characters.`, 'Choose shorter names.');
}

/** The subject of an event type. An escaped name is one token with a `%` in it, which no plain name has. */
export function subjectOf(prefix: string, name: string): string {
  const tokens = PLAIN_NAME.test(name) ? name : escape(name, /[^\w/-]/gu, '%') || '%';
  return checkLength(`${prefix}.${tokens}`, MAX_SUBJECT, 'subject', name);
}

/** A part of a consumer's name. It avoids `%`, which server 2.9 garbles there. */
export const tokenOf = (text: string): string => escape(text, /[^A-Za-z0-9-]/gu, '_');

/** The durable consumer through which a group reads an event type. */
export const consumerOf = (group: string, name: string): string =>
  checkLength(`${tokenOf(group)}__${tokenOf(name)}`, MAX_CONSUMER, 'consumer name', name);

/** The stream that holds the dead letters of another. */
export const letterStreamOf = (stream: string): string => `${stream}-dead-letters`;

/** The subject of a group's dead letters. */
export const letterSubjectOf = (stream: string, group: string): string => `${letterStreamOf(stream)}.${tokenOf(group)}`;

/** Requires the start of a subject, and returns it. */
export function checkPrefix(prefix: string): string {
  if (typeof prefix === 'string' && PLAIN_NAME.test(prefix)) return prefix;
  rejectArgument('prefix', prefix, "letters, digits, -, _ and / with single dots between them, such as 'shop'");
}

/** Requires the name of a stream, and returns it. */
export function checkStream(stream: string): string {
  if (typeof stream === 'string' && /^[\w-]{1,200}$/.test(stream)) return stream;
  rejectArgument('stream', stream, "a name of up to 200 letters, digits, - and _, such as 'orders'");
}

/** Requires the name of a group, and returns it. */
export function checkGroup(group: string | undefined): string {
  if (typeof group === 'string' && group !== '') return group;
  rejectArgument('group', group, "the name of the service that receives, such as 'mailer'");
}
