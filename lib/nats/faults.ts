// The client's errors are known by name, because a program may hold two copies of its classes.
import type { NatsConnection, PermissionViolationError } from '@nats-io/nats-core';
import type { Problem } from '../bridge/index.js';

/** The JetStream error codes that have a meaning here. */
export const CODES = {
  unavailable: 10008,
  noConsumer: 10014,
  noMessage: 10037,
  nameInUse: 10058,
  noStream: 10059,
  subjectsOverlap: 10065,
} as const;

/** A fault in the server's set-up, which waiting will not cure. */
export class SetupError extends Error {
  override name = 'SetupError';
}

const partsOf = (error: unknown) => Object(error) as Partial<Error> & { code?: unknown; status?: unknown };

/** The text of anything that was thrown. */
export const messageOf = (error: unknown): string => partsOf(error).message ?? String(error);

/** Whether the JetStream API has answered with the given error code. */
export const hasCode = (error: unknown, code: number): boolean => partsOf(error).code === code;

/** Whether nobody answers for JetStream. The client also says so where no stream has the subject. */
export const isUnanswered = (error: unknown): boolean => partsOf(error).name === 'JetStreamNotEnabled';

/** Whether JetStream has refused a request, and would again. */
export function isRefusal(error: unknown): boolean {
  const { name, status } = partsOf(error);
  const isBusy = hasCode(error, CODES.unavailable) || status === 409 || status === 429;
  return name === 'JetStreamApiError' && !isBusy;
}

/** The missing permission that has caused an error. */
export const denialIn = (error: unknown): PermissionViolationError | undefined =>
  [error, partsOf(error).cause].find(
    (each): each is PermissionViolationError => partsOf(each).name === 'PermissionViolationError',
  );

/** Says which permission is missing. */
export function describeDenial({ operation, subject }: PermissionViolationError): string {
  const action = operation === 'publish' ? 'publish' : 'subscribe';
  return `this NATS user has no permission to ${action} to ${subject}. Grant it on the server.`;
}

/** The problem with a message of `size` bytes, if `cause` says that the server will never take it. */
export function refusalOf(cause: unknown, size: number, connection: NatsConnection): Problem | undefined {
  const refused = (reason: string): Problem => ({ code: 'unsendable', reason, cause });
  const denial = denialIn(cause);
  if (denial?.operation === 'publish') return refused(describeDenial(denial));
  if (isRefusal(cause)) return refused(`the stream refused it: ${messageOf(cause)}. Check the stream's limits.`);
  if (!messageOf(cause).includes('max_payload')) return undefined;
  const limit = `the server's max_payload of ${connection.info?.max_payload} bytes`;
  return refused(`its ${size} bytes and its headers exceed ${limit}. Send less, or raise that limit.`);
}
