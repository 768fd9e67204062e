import type { Delivery } from '../../core/delivery/delivery.js';
import type { PayloadEvent } from '../../index.js';
import { rejectArgument } from '../../support/check.js';
import { isId, isMetadata, replyKeyOf } from '../wire/envelope.js';
import { arrivalOf, questionArrivalOf } from '../receiving/origin.js';
import type { BridgeParts } from '../parts.js';
import type { Envelope } from '../transport.js';

type Draft = { -readonly [Field in keyof Envelope]: Envelope[Field] };

/** The envelope of an event that leaves its provider. One that is passing through keeps its identity. */
export function envelopeFor(
  event: PayloadEvent,
  delivery: Delivery | undefined,
  { identity, settings }: BridgeParts,
): Envelope {
  const { type, payload } = event;
  const came = arrivalOf(event)?.envelope;
  const { id, time } = came ?? identity.stampFor(delivery);
  const via = came ? [...came.via, identity.id] : identity.via;
  const envelope: Draft = { type, payload, id, time, via, inTurn: delivery?.caller.kind === 'in turn' };

  const globalId = came ? came.hasGlobalId && id : settings.idOf?.(event);
  if (globalId !== undefined) Object.assign(envelope, { id: checkId(globalId), hasGlobalId: true });
  if (came?.['~call']) envelope['~call'] = came['~call'];
  const mayShareId = Boolean(globalId ?? envelope['~call']);
  if (mayShareId && settings.receives.size > 0) envelope.correlationId = came?.correlationId ?? identity.createId();
  const captured = checkMetadata(settings.capture?.(event));
  if (captured || came?.metadata) envelope.metadata = { ...came?.metadata, ...captured };
  const question = questionArrivalOf(delivery);
  if (question) referTo(envelope, replyKeyOf(question.envelope), question.envelope.correlationId);
  else if (came?.replyTo !== undefined) referTo(envelope, came.replyTo, came.replyCorrelationId);
  if (question?.envelope.inTurn && question.incoming?.hasFailed === false)
    envelope.isQuestionHandled = Boolean(delivery!.cause!.handled);
  if (delivery?.caller.tracker && !delivery.caller.awaited?.isPlain) envelope.isCancellable = true;
  return envelope;
}

function referTo(answer: Draft, replyTo: string, correlationId: string | undefined): void {
  answer.replyTo = replyTo;
  if (correlationId !== undefined) answer.replyCorrelationId = correlationId;
}

function checkId(id: unknown): string {
  return isId(id) && id !== '' ? id : rejectArgument('the result of idOf', id, '1 to 1,024 characters, or undefined');
}

/** Returns it unless it is empty. */
function checkMetadata(metadata: unknown): Envelope['metadata'] {
  if (metadata === undefined) return undefined;
  if (!isMetadata(metadata)) rejectArgument('the result of metadata.capture', metadata, 'a record of strings');
  return Object.keys(metadata).length > 0 ? metadata : undefined;
}
