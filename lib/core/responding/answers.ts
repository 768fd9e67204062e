import { isObservable } from 'rxjs';
import { isForeignWork } from '../delivery/failures/unused-result.js';
import type { BusEvent } from '../events/bus-event.js';
import type { DefaultDispatchable } from '../events/dispatcher.js';
import { listenerName } from '../events/listener-info.js';
import { isEventType } from '../events/selection.js';
import { isThenable, rejectArgument } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { codeFor, nameOf } from '../../support/text.js';

/** What a responder answers with: an event, a list of events, or nothing. */
export type Answers = (BusEvent & DefaultDispatchable) | readonly (BusEvent & DefaultDispatchable)[] | null | void;

/** Requires `Answers`, whose list may hold `null`, and returns the events. */
export function checkAnswers(value: unknown, responder: object, question: BusEvent | undefined): BusEvent[] {
  if (value === undefined || value === null) return [];
  const answers = Array.isArray(value) ? [...(value as unknown[])].filter((answer) => answer !== null) : [value];
  for (const answer of answers) {
    if ((answer as BusEvent | undefined)?.['~begin'] && (answer as Partial<DefaultDispatchable>).defaultDispatch)
      continue;
    rejectArgument(
      `the answer of ${listenerName(responder)}${question ? ` to ${nameOf(question.listenerClass)}` : ''}`,
      answer,
      'an event, a list of events or nothing',
      DEV && adviceFor(answer),
    );
  }
  return answers as BusEvent[];
}

function adviceFor(answer: unknown): string {
  if (isEventType(answer)) return `Call it to make an event, as in ${codeFor(answer)}(payload).`;
  if (!answer) return 'For an answer that depends on a condition, write condition ? saved() : null.';
  if (isThenable(answer) || isObservable(answer) || isForeignWork(answer)) {
    return "Only a responder may give a promise or RxJS's Observable, and only as its whole result. Flatten it with from(…) or mergeMap.";
  }
  return 'Map the value to an event, as in map((value) => saved(value)). Work that has no answer ends with ignoreElements().';
}
