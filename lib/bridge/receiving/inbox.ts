import { noop } from 'rxjs';
import { EMPTY_CONTEXT, inContext } from '../../core/delivery/calling/context.js';
import type { BusEvent } from '../../index.js';
import type { Completion } from '../../support/completion.js';
import { Counter } from '../../support/counter.js';
import { withAdvice } from '../../support/dev.js';
import { Queue, takeAll } from '../../support/queue.js';
import { acknowledgementFor, remoteProblem } from '../wire/acknowledgement.js';
import { BridgeError } from '../bridge-error.js';
import { isEnvelope } from '../wire/envelope.js';
import { detailsOf } from '../wire/error-details.js';
import { Incoming } from './incoming.js';
import { markArrival, type Sender } from './origin.js';
import type { BridgeParts } from '../parts.js';
import { passedOnProblem } from './passed-on.js';
import { restoreMetadata } from './restore-metadata.js';
import type { Answer, Connection, Envelope, Problem } from '../transport.js';
import { validate, type Verdict } from './validation.js';

const CLOSED: Answer = { problem: { code: 'disconnected', reason: 'the far side is closing, and did not finish it.' } };
const CANCELLED: Answer = { undone: 'cancelled' };
const CIRCULAR: Answer = { problem: { code: 'invalid', reason: 'it has come back to a bus that it has passed.' } };

const callHandler = (handler: object, event: BusEvent): unknown => (handler as (event: BusEvent) => unknown)(event);

/** Checks what comes in, and dispatches it in the order of its arrival. */
export class Inbox {
  /** The events that have not been acknowledged, and the same without those that came in only by an exemption. */
  readonly unacknowledged = new Counter();
  readonly owed = new Counter();
  readonly #parts: BridgeParts;
  readonly #ownListener: object;
  /** Those that wait for their schema, or for one before them. */
  readonly #queue = new Queue<Incoming>();
  readonly #cancellable = new Map<unknown, Incoming>();
  readonly #unheard = new Set<string>();
  #connection: Connection<unknown> | undefined;
  /** Whether the transport has one far side, to which it sends acknowledgements. */
  #hasPeer = false;
  #takes: 'all' | 'answers' | 'nothing' = 'all';
  #isExempt: ((envelope: unknown) => boolean) | undefined;
  #sender: Sender = { hasLeft: false };

  constructor(parts: BridgeParts, ownListener: object) {
    this.#parts = parts;
    this.#ownListener = ownListener;
  }

  connect(connection: Connection<unknown>): void {
    this.#connection = connection;
  }

  open(hasPeer: boolean): void {
    this.#hasPeer = hasPeer;
    // Not before now, since the last events of a page follow its `bye`.
    if (this.#sender.hasLeft) this.#sender = { hasLeft: false };
  }

  forgetPeer(): void {
    this.#sender.hasLeft = true;
  }

  /** An event belongs to no request here, least of all to the one that made the bridge. */
  receive(envelope: unknown): Promise<Answer> {
    return new Promise((resolve) => {
      const refusal = inContext(EMPTY_CONTEXT, () => this.#admit(envelope, resolve));
      if (refusal) resolve(refusal);
    });
  }

  cancel(envelope: unknown): void {
    this.#cancellable.get(envelope)?.tracker.cancel();
  }

  expectCancellations(last: Completion): void {
    this.#sender.lastCancel = last;
  }

  abandon(envelope: unknown): void {
    this.#cancellable.get(envelope)?.abandon();
  }

  whenWorkEnds(envelope: unknown): Promise<void> | undefined {
    return this.#cancellable.get(envelope)?.tracker.whenWorkEnds();
  }

  /** From now on it takes in only the answers to its own events, and what `isExempt` selects. */
  acceptOnlyAnswers(isExempt: (envelope: unknown) => boolean): void {
    if (this.#takes === 'all') this.#takes = 'answers';
    this.#isExempt = isExempt;
  }

  refuseAll(): void {
    this.#takes = 'nothing';
  }

  /** Refuses all, and drops what has not been dispatched. */
  dropQueued(): void {
    this.refuseAll();
    for (const incoming of takeAll(this.#queue)) this.#finish(incoming, CLOSED);
  }

  /** Returns the acknowledgement of an event that is not to be dispatched. */
  #admit(envelope: unknown, acknowledge: Incoming['acknowledge']): Answer | undefined {
    const { settings, identity, bridgeId, outbox } = this.#parts;
    const needsExemption = this.#takes === 'answers' && !outbox.isAnswer(envelope);
    if (this.#takes === 'nothing' || (needsExemption && !this.#isExempt!(envelope))) return CLOSED;
    if (!isEnvelope(envelope)) {
      const { type } = Object(envelope) as Partial<Envelope>;
      return this.#refuse(
        'invalid',
        'what came in is no well-formed event.',
        typeof type === 'string' ? type : undefined,
      );
    }
    const type = settings.receives.get(envelope.type);
    if (!type) return this.#refuse('invalid', 'it is not among the types in receive.', envelope.type);
    const question = outbox.questionOf(envelope);
    if (this.#queue.size >= settings.maxPending) {
      const refusal = this.#refuse(
        'overflow',
        `maxPending (${settings.maxPending}) events wait for a slow schema.`,
        type.name,
      );
      question?.loseAnswer(type.name, refusal.problem!);
      return refusal;
    }
    const isEcho = envelope.mayBeOwn && envelope.via.at(-1) === identity.id && settings.sends.get(type.name) === type;
    if (!isEcho && identity.hasSeen(envelope, bridgeId, this.#hasPeer && !type.replay, question !== undefined)) {
      return envelope['~isDirect'] ? CIRCULAR : {};
    }

    const inTurn = envelope.inTurn ?? (envelope.attempt !== undefined || this.#hasPeer);
    const arrival = { envelope, bridgeId, sender: this.#sender, incoming: undefined };
    const incoming = new Incoming(type, arrival, inTurn, acknowledge);
    incoming.question = question;
    incoming.gate = question?.expectAnswer(envelope, incoming.caller.completion, this.#ownListener);
    if (incoming.isCancellable) this.#cancellable.set(envelope, incoming);
    incoming.isExempt = needsExemption;
    this.unacknowledged.add();
    if (!needsExemption) this.owed.add();
    this.#queue.push(incoming);
    const verdict = validate(type, envelope.payload);
    if ('then' in verdict) void verdict.then((late) => this.#judge(incoming, late));
    else this.#judge(incoming, verdict);
    return undefined;
  }

  #judge(incoming: Incoming, verdict: Verdict): void {
    incoming.verdict = verdict;
    while (this.#queue.peek()?.verdict) this.#release(this.#queue.take());
  }

  #release(incoming: Incoming): void {
    const { type, envelope, gate, question } = incoming;
    const verdict = incoming.verdict!;
    // In a call, no answer follows a gap.
    if (envelope['~isDirect'] && question?.hasLostAnswer) return this.#finish(incoming, CANCELLED);
    if ('value' in verdict) {
      const start = (): void => this.#start(incoming, type(verdict.value));
      if (!gate) return start();
      gate.follow(({ outcome }) =>
        outcome === 'ok' ? inContext(EMPTY_CONTEXT, start) : this.#finish(incoming, CANCELLED),
      );
    } else if (verdict.thrown && envelope.attempt) {
      // Where there are further attempts, a schema whose database is away must not condemn the event.
      const { error } = verdict.thrown;
      this.#report(
        { code: 'remote', reason: `its schema has failed: ${detailsOf(error).message}`, cause: error },
        type.name,
      );
      this.#finish(incoming, { problem: remoteProblem(error) });
    } else {
      this.#finish(incoming, this.#refuse('invalid', verdict.refusal, type.name));
    }
  }

  #start(incoming: Incoming, event: BusEvent): void {
    const { settings } = this.#parts;
    const { envelope, tracker, question, type, arrival } = incoming;
    if (tracker.outcome === 'cancelled' || question?.isCancelled) return this.#finish(incoming, CANCELLED);
    markArrival(event, arrival);
    if (!settings.restore) return this.#dispatch(incoming, event);
    const run = (): Promise<void> => (this.#dispatch(incoming, event), tracker.then(noop));
    restoreMetadata(settings.restore, envelope.metadata ?? {}, run, (error, hasRun) => {
      this.#report(
        { code: 'remote', reason: `metadata.restore has failed: ${detailsOf(error).message}`, cause: error },
        type.name,
      );
      if (!hasRun) this.#finish(incoming, { problem: remoteProblem(error) });
    });
  }

  #dispatch(incoming: Incoming, event: BusEvent): void {
    const { engine } = this.#parts;
    const { tracker, caller, question } = incoming;
    const delivery = (incoming.delivery =
      question?.createAnswerDelivery(event, callHandler, caller) ?? engine.createDelivery(event, callHandler, caller));
    tracker.follow(() => this.#finish(incoming, this.#acknowledgementFor(incoming, event)));
    engine.submitAwaited(delivery, caller);
    tracker.leave();
  }

  #acknowledgementFor(incoming: Incoming, event: BusEvent): Answer {
    const { engine } = this.#parts;
    const { type, envelope, tracker, question, lostAnswer } = incoming;
    const { completion } = incoming.caller;
    const answer = acknowledgementFor(event, tracker, completion.result!, this.#ownListener);
    const { problem, undone, unheard } = answer;
    const hasAttempts = envelope.attempt !== undefined;
    // A transport with attempts takes any answer without a problem for work that is done.
    if (undone === 'cancelled' && (engine.closed || hasAttempts)) return { ...CLOSED, undone };
    const passedOn = problem && envelope['~isDirect'] && passedOnProblem(tracker);
    if (passedOn) return { handled: answer.handled, problem: passedOn };
    if (lostAnswer && !problem) return { handled: answer.handled, problem: lostAnswer };
    // No callback has heard of these, and there may be no sender to tell.
    const isLost = completion.result!.outcome === 'failed' && !this.#hasPeer && !hasAttempts;
    if (isLost && problem) this.#report({ ...problem, reason: `its dispatch was ${tracker.outcome}.` }, type.name);
    const isRead = type.replay || engine.events.observed || question?.keepsAnswers;
    if (unheard && !isRead && !this.#unheard.has(type.name)) {
      this.#unheard.add(type.name);
      this.#report(
        {
          code: 'invalid',
          reason: withAdvice('it came in, and nothing listens to it.', 'Add listeners before the bridge.'),
        },
        type.name,
      );
    }
    return answer;
  }

  #report(problem: Problem, type: string | undefined): void {
    this.#parts.report(new BridgeError(problem, type));
  }

  #refuse(code: Problem['code'], reason: string, type: string | undefined): Answer {
    const problem = { code, reason };
    this.#report(problem, type);
    return { problem };
  }

  #finish(incoming: Incoming, answer: Answer): void {
    const { envelope, arrival, caller, question, delivery, acknowledge, isExempt } = incoming;
    arrival.incoming = undefined;
    if (answer.problem && !delivery) question?.loseAnswer(envelope.type, answer.problem);
    if (this.#cancellable.size > 0) this.#cancellable.delete(envelope);
    caller.completion.cancel();
    acknowledge(answer);
    this.#connection?.['~acknowledge']?.(envelope, answer);
    this.unacknowledged.remove();
    if (!isExempt) this.owed.remove();
  }
}
