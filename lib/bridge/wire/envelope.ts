import type { Envelope } from '../transport.js';

const MAX_HOPS = 255;
const MAX_ID_LENGTH = 1024;

/** Whether `value` can be the id of an event or a provider. */
export const isId = (value: unknown): value is string => typeof value === 'string' && value.length <= MAX_ID_LENGTH;

/** For `findIndex`, which unlike `every` looks at holes too. */
const isNoId = (value: unknown): boolean => !isId(value);

/** Whether `value` is a record of strings. */
export const isMetadata = (value: unknown): value is Record<string, string> =>
  Object.prototype.toString.call(value) === '[object Object]' &&
  Object.entries(value as object).every(([key, each]) => typeof each === 'string' && key !== '__proto__');

/** Whether what has come in is well-formed. */
export function isEnvelope(value: unknown): value is Envelope {
  const { type, id, time, via, attempt = 1, metadata, replyTo = '' } = Object(value) as Partial<Envelope>;
  const hasRoute = Array.isArray(via) && via.length > 0 && via.length <= MAX_HOPS && via.findIndex(isNoId) < 0;
  const hasExtras = typeof replyTo === 'string' && (metadata === undefined || isMetadata(metadata));
  return (
    typeof type === 'string' && isId(id) && Number.isFinite(time) && Number.isInteger(attempt) && hasRoute && hasExtras
  );
}

/** What the `replyTo` of an answer to this event is. */
export const replyKeyOf = ({ type, id }: Envelope): string => `${type} ${id}`;
