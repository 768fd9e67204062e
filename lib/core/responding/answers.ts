import type { BusEvent } from '../events/bus-event.js';
import type { DefaultDispatchable } from '../events/dispatcher.js';
import { listenerName } from '../events/listener-info.js';
import { isEventType } from '../events/selection.js';
import { rejectArgument } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { nameOf } from '../../support/text.js';

/** What a responder answers with: an event, a list of events, or nothing. */
export type Answers = (BusEvent & DefaultDispatchable) | readonly (BusEvent & DefaultDispatchable)[] | null | void;

/** Requires `Answers`, and returns them as a list. */
export function checkAnswers(value: unknown, responder: object, question: BusEvent | undefined): BusEvent[] {
  const answers = value === undefined || value === null ? [] : Array.isArray(value) ? (value as unknown[]) : [value];
  for (const answer of answers) {
    if ((answer as BusEvent | undefined)?.['~begin'] && (answer as Partial<DefaultDispatchable>).defaultDispatch)
      continue;
    rejectArgument(
      `the answer of ${listenerName(responder)}${question ? ` to ${nameOf(question.listenerClass)}` : ''}`,
      answer,
      'an event, a list of events or nothing',
      DEV &&
        (isEventType(answer)
          ? 'Call it to make an event.'
          : 'Map the value to an event, or to nothing with ignoreElements() or void.'),
    );
  }
  return answers as BusEvent[];
}
