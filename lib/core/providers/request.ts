import { Observable } from 'rxjs';
import { engineOf } from '../delivery/engine-of.js';
import type { BusEvent } from '../events/bus-event.js';
import type { DefaultDispatchable, Dispatcher } from '../events/dispatcher.js';
import type { EventType } from '../events/event-type.js';
import type { ListenerClass } from '../events/listener-class.js';
import { wrapperOf } from '../events/listener-info.js';
import { isEventType } from '../events/selection.js';
import { parameterFor, rejectArgument } from '../../support/check.js';
import { type Advice, DEV, withAdvice } from '../../support/dev.js';
import { nameOf } from '../../support/text.js';
import { DispatchTracker } from '../delivery/tracking/dispatch-tracker.js';
import type { Settlement } from '../delivery/tracking/settlement.js';
import { readDispatch } from './dispatch-arguments.js';
import { output } from './output.js';
import { dispatchTracked } from './settled-dispatch.js';

/** What a listener that got the event, such as a one-way bridge, says about the missing answer. */
const findAdvice = ({ notifications }: Settlement): Advice =>
  notifications.map(({ listener, outcome }) => outcome === 'ok' && wrapperOf(listener)?.noAnswerAdvice).find(Boolean);

/** A `request` has ended without an answer of its reply type. Its `cause` is the first failure, if there was one. */
export class RequestError extends Error {
  /** The name of the class, which survives minification. */
  override name = 'RequestError';
  /** How the dispatch ended. Its `answers` may hold an event of another type, such as a refusal. */
  readonly settlement: Settlement;

  /** @internal */
  constructor(settlement: Settlement, replyType: ListenerClass, failure: { readonly error?: unknown } | undefined) {
    const { event, outcome, notifications, answers } = settlement;
    const others = [...new Set(answers.map(({ listenerClass }) => nameOf(listenerClass)))].join(', ');
    const ends = notifications.map((each) => `${each.name}: ${each.outcome}`).join(', ') || 'no listeners';
    super(
      withAdvice(
        `${nameOf(event.listenerClass)} got no answer of ${nameOf(replyType)}${others && `, only of ${others}`}. It was ${outcome} (${ends}).`,
        DEV && findAdvice(settlement),
      ),
      failure && { cause: failure.error },
    );
    this.settlement = settlement;
  }
}

/**
 * Asks with an event, and gives the payload of the answer. Each subscription dispatches the event, waits until the work
 * for it has ended, and emits its first answer of `replyType`. Unsubscribing before that cancels the work.
 *
 * @returns An Observable that errors with a `RequestError` if there is no such answer.
 * @throws `TypeError` if an argument is of the wrong kind.
 * @example
 * text$.pipe(switchMap((text) => request(events, search.typed(text), search.found).pipe(timeout(5000))));
 */
export function request<T>(
  provider: Dispatcher,
  event: BusEvent & DefaultDispatchable,
  replyType: EventType<T>,
): Observable<T> {
  const engine = engineOf(provider);
  const dispatch = readDispatch(event);
  const given: unknown = replyType;
  if (!isEventType(given)) rejectArgument(parameterFor('replyType', event.listenerClass), replyType, 'one event type');
  const reply$ = new Observable<T>((subscriber) => {
    const tracker = new DispatchTracker();
    // Added first: a listener may unsubscribe before the dispatch returns.
    subscriber.add(() => tracker.cancel());
    dispatchTracked(engine, dispatch, tracker, true);
    tracker.follow(() => {
      if (subscriber.closed) return;
      const settlement = tracker.toSettlement(event);
      const reply = settlement.answers.find(replyType.match);
      if (!reply) return subscriber.error(new RequestError(settlement, replyType, tracker.failure));
      subscriber.next(reply.payload);
      subscriber.complete();
    });
  });
  return output(engine, reply$);
}
