import { noop } from 'rxjs';
import { Completion } from '../delivery/completion.js';
import type { Engine } from '../delivery/engine.js';
import type { Validation } from '../events/schema.js';
import type { BusEvent, EventType } from '../index.js';
import { isThenable } from '../support/check.js';
import { Queue } from '../support/queue.js';
import { DispatchTracker } from '../tracking/dispatch-tracker.js';
import { detailsOf } from './bridge-error.js';
import { markArrival } from './origin.js';
import type { Station } from './station.js';
import type { Answer, Envelope, Problem } from './transport.js';

const MAX_HOPS = 255;
const MAX_ID_LENGTH = 1024;

const CLOSED: Answer = { problem: { code: 'disconnected', reason: 'the far side is closing, and did not finish it.' } };

/** An event that has come in, and waits for its schema or for those before it. */
interface Arrival {
  readonly type: EventType<unknown>;
  readonly envelope: Envelope;
  readonly answer: (answer: Answer) => void;
  verdict: Validation<unknown> | undefined;
}

/** What an inbox works with. */
export interface InboxSettings {
  readonly engine: Engine;
  readonly station: Station;
  readonly bridgeId: string;
  readonly types: ReadonlyMap<string, EventType<unknown>>;
  readonly maxPending: number;
  readonly report: (problem: Problem, type?: string) => void;
}

const isId = (value: unknown): boolean => typeof value === 'string' && value.length <= MAX_ID_LENGTH;

function isEnvelope(value: unknown): value is Envelope {
  const { type, id, time, via, attempt = 1 } = Object(value) as Partial<Envelope>;
  const hasRoute =
    Array.isArray(via) && via.length > 0 && via.length <= MAX_HOPS && [...(via as unknown[])].every(isId);
  return typeof type === 'string' && isId(id) && Number.isFinite(time) && Number.isInteger(attempt) && hasRoute;
}

function describeIssues(issues: NonNullable<Validation<unknown>['issues']>): string {
  const { message, path = [] } = issues[0] ?? { message: 'no reason given' };
  const keys = path.map((step) => String(typeof step === 'object' ? step.key : step));
  return `its schema refuses ${['payload', ...keys].join('.')}: ${message}`;
}

const callHandler = (handler: object, event: BusEvent): unknown => (handler as (event: BusEvent) => unknown)(event);

/** Checks what comes in, and dispatches it in the order of its arrival. */
export class Inbox {
  readonly #settings: InboxSettings;
  readonly #line = new Queue<Arrival>();
  /** How many have not been answered. */
  #open = 0;
  #isShut = false;
  #emptied: () => void = noop;

  constructor(settings: InboxSettings) {
    this.#settings = settings;
  }

  receive(envelope: unknown): Promise<Answer> {
    return new Promise((resolve) => {
      const refusal = this.#admit(envelope, resolve);
      if (refusal) resolve(refusal);
    });
  }

  /** Takes in no more, and resolves when all that it took is answered. */
  shut(): Promise<void> {
    this.#isShut = true;
    return new Promise((resolve) => (this.#open === 0 ? resolve() : (this.#emptied = resolve)));
  }

  /** Drops what has not been dispatched. */
  close(): void {
    this.#isShut = true;
    for (const arrival of this.#line.takeAll()) this.#finish(arrival, CLOSED);
  }

  /** Returns the answer for an event that is not to be dispatched. */
  #admit(envelope: unknown, answer: Arrival['answer']): Answer | undefined {
    const { types, station, bridgeId, maxPending } = this.#settings;
    if (this.#isShut) return CLOSED;
    if (!isEnvelope(envelope)) {
      const { type } = Object(envelope) as Partial<Envelope>;
      return this.#refuse(
        'invalid',
        'what came in is no well-formed event.',
        typeof type === 'string' ? type : undefined,
      );
    }
    const type = types.get(envelope.type);
    if (!type) return this.#refuse('invalid', 'it is not among the types in receive.', envelope.type);
    if (this.#line.size >= maxPending) {
      return this.#refuse('overflow', `maxPending (${maxPending}) events wait for a slow schema.`, envelope.type);
    }
    if (station.hasSeen(envelope, bridgeId)) return {};

    const arrival: Arrival = { type, envelope, answer, verdict: undefined };
    this.#open++;
    this.#line.push(arrival);
    this.#validate(arrival);
    return undefined;
  }

  #validate(arrival: Arrival): void {
    const { type, envelope } = arrival;
    const judge = (verdict: Validation<unknown>): void => {
      arrival.verdict = verdict;
      while (this.#line.peek()?.verdict) this.#dispatch(this.#line.take());
    };
    const blame = (error: unknown): void => judge({ issues: [detailsOf(error)] });
    let verdict;
    try {
      verdict = type.schema?.['~standard'].validate(envelope.payload) ?? { value: envelope.payload };
    } catch (error) {
      return blame(error);
    }
    if (isThenable(verdict)) verdict.then(judge, blame);
    else judge(verdict);
  }

  #dispatch(arrival: Arrival): void {
    const { engine, bridgeId } = this.#settings;
    const { type, envelope } = arrival;
    const verdict = arrival.verdict!;
    if (verdict.issues)
      return this.#finish(arrival, this.#refuse('invalid', describeIssues(verdict.issues), type.name));

    const event = type(verdict.value);
    const completion = new Completion();
    const tracker = new DispatchTracker();
    markArrival(event, { envelope, bridgeId });
    engine.submitAwaited(
      engine.prepare(event, callHandler, { completion, inTurn: true, awaited: completion, tracker }),
    );
    completion.follow((result) => {
      if (result.outcome === 'cancelled') return this.#finish(arrival, CLOSED);
      const failure = [...tracker.toSettlement(event).notifications, result].find(
        ({ outcome }) => outcome === 'failed',
      );
      const cause = failure && detailsOf(failure.error);
      const reason = cause && `it failed on the far side. ${cause.name}: ${cause.message}`;
      this.#finish(arrival, {
        handled: event.handled,
        problem: reason ? { code: 'remote', reason, cause } : undefined,
      });
    });
  }

  #refuse(code: Problem['code'], reason: string, type: string | undefined): Answer {
    const problem = { code, reason };
    this.#settings.report(problem, type);
    return { problem };
  }

  #finish(arrival: Arrival, answer: Answer): void {
    arrival.answer(answer);
    if (--this.#open === 0) this.#emptied();
  }
}
