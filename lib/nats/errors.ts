// The client's errors are known by name, because a program may hold two copies of its classes.
import type { NatsConnection, PermissionViolationError } from '@nats-io/nats-core';
import type { Problem } from '../bridge/index.js';

/** The JetStream error codes that have a meaning here. */
export const CODES = {
  noConsumer: 10014,
  noMessage: 10037,
  nameInUse: 10058,
  noStream: 10059,
  wrongStream: 10060,
  subjectsOverlap: 10065,
  maxBytesRequired: 10113,
} as const;

/** Those of a cluster that lacks a leader or a node, and of a stream or consumer that is offline. */
const PASSING: readonly unknown[] = [10004, 10005, 10007, 10008, 10009, 10023, 10040, 10118, 10119];

/** A fault in the server's set-up, which waiting will not cure. */
export class SetupError extends Error {
  override name = 'SetupError';
}

/** Something is missing on the server that the bridge may not make. It waits for the operator. */
export class MissingError extends Error {
  override name = 'MissingError';
}

const partsOf = (error: unknown) => Object(error) as Partial<Error> & { code?: unknown; status?: unknown };

/** The text of anything that was thrown. */
export const messageOf = (error: unknown): string => partsOf(error).message ?? String(error);

/** Whether the JetStream API has answered with the given error code. */
export const hasCode = (error: unknown, code: number): boolean => partsOf(error).code === code;

/** Whether nobody answers for JetStream. The client also says so where no stream has the subject. */
export const isUnanswered = (error: unknown): boolean =>
  partsOf(error).name === 'JetStreamNotEnabled' || partsOf(partsOf(error).cause).name === 'NoResponders';

/**
 * Whether an unanswered request means that there is no JetStream, and not that it is away. A leaf node without one of
 * its own has a cluster's name and no peers, and depends on its link.
 */
export function hasNoJetStream(error: unknown, { info }: NatsConnection, domain: string | undefined): boolean {
  if (!isUnanswered(error)) return false;
  if (partsOf(partsOf(error).cause).name === 'JetStreamApiError') return true;
  const isLeaf = Boolean(info?.cluster) && !info?.connect_urls?.length;
  return domain === undefined && !info?.jetstream && !isLeaf;
}

/** Whether JetStream has refused a request, and would again. */
export function isRefusal(error: unknown): boolean {
  const { name, status } = partsOf(error);
  const isBusy = PASSING.includes(partsOf(error).code) || status === 409 || status === 429;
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
