import { noop } from 'rxjs';
import { EMPTY_CONTEXT, inContext } from '../calling/context.js';
import { InTurnCaller, SettledCaller } from '../delivery/caller.js';
import type { BusEvent, EventType } from '../index.js';
import { Completion } from '../support/completion.js';
import { withAdvice } from '../support/dev.js';
import { Queue } from '../support/queue.js';
import { DispatchTracker } from '../tracking/dispatch-tracker.js';
import { answerFor, remoteProblem } from './answer.js';
import { BridgeError } from './bridge-error.js';
import { isEnvelope } from './envelope.js';
import { detailsOf } from './error-details.js';
import { markArrival } from './origin.js';
import type { Outgoing } from './outgoing.js';
import type { Parts } from './parts.js';
import { restoreMetadata } from './restore-metadata.js';
import type { Answer, Envelope, Problem } from './transport.js';
import { validate, type Verdict } from './validation.js';

const CLOSED: Answer = { problem: { code: 'disconnected', reason: 'the far side is closing, and did not finish it.' } };
const CANCELLED: Answer = { undone: 'cancelled' };

/** An event that has come in, and is not answered yet. */
interface Incoming {
  readonly type: EventType<unknown>;
  readonly envelope: Envelope;
  /** Follows its dispatch. It can be cancelled before that. */
  readonly tracker: DispatchTracker;
  /** Its completion ends when it has been delivered, or will not be. */
  readonly caller: SettledCaller | InTurnCaller;
  /** Present if it is a responder's answer to an event from here. */
  readonly question: Outgoing | undefined;
  /** What it has to wait for, so as not to overtake that question. */
  readonly gate: Completion | undefined;
  readonly reply: (answer: Answer) => void;
  verdict: Verdict | undefined;
}

const callHandler = (handler: object, event: BusEvent): unknown => (handler as (event: BusEvent) => unknown)(event);

/** Checks what comes in, and dispatches it in the order of its arrival. */
export class Inbox {
  /** Whether the transport has one far side, which it answers. */
  hasPeer = false;
  readonly #parts: Parts;
  readonly #ownListener: object;
  /** Those that wait for their schema, or for one before them. */
  readonly #queue = new Queue<Incoming>();
  readonly #cancellable = new Map<unknown, Incoming>();
  readonly #unheard = new Set<string>();
  /** How many have not been answered. */
  #open = 0;
  #takes: 'all' | 'answers' | 'nothing' = 'all';
  #emptied: Completion | undefined;

  constructor(parts: Parts, ownListener: object) {
    this.#parts = parts;
    this.#ownListener = ownListener;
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

  get isEmpty(): boolean {
    return this.#open === 0;
  }

  /** Takes in only responders' answers from now on, and resolves when it has replied to all that it took. */
  async shut(): Promise<void> {
    if (this.#takes === 'all') this.#takes = 'answers';
    if (!this.isEmpty) await (this.#emptied ??= new Completion());
  }

  /** Takes in nothing more. */
  end(): void {
    this.#takes = 'nothing';
  }

  /** Drops what has not been dispatched. */
  close(): void {
    this.end();
    for (const incoming of this.#queue.takeAll()) this.#finish(incoming, CLOSED);
  }

  /** Returns the answer for an event that is not to be dispatched. */
  #admit(envelope: unknown, reply: Incoming['reply']): Answer | undefined {
    const { settings, identity, bridgeId, outbox } = this.#parts;
    if (
      this.#takes === 'nothing' ||
      (this.#takes === 'answers' && !(envelope as Partial<Envelope> | undefined)?.replyTo)
    )
      return CLOSED;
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
    if (this.#queue.size >= settings.maxPending) {
      return this.#refuse('overflow', `maxPending (${settings.maxPending}) events wait for a slow schema.`, type.name);
    }
    const isEcho = envelope.mayBeOwn && envelope.via.at(-1) === identity.id && settings.sends.get(type.name) === type;
    if (!isEcho && identity.hasSeen(envelope, bridgeId)) return {};

    const tracker = new DispatchTracker();
    const inTurn = envelope.inTurn ?? (envelope.attempt !== undefined || this.hasPeer);
    const caller = new (inTurn ? InTurnCaller : SettledCaller)(undefined, { end: tracker }, tracker);
    const question = outbox.questionOf(envelope);
    const gate = question?.expectAnswer(caller.completion, this.#ownListener);
    const incoming: Incoming = { type, envelope, tracker, caller, question, gate, reply, verdict: undefined };
    if (envelope.isCancellable || envelope.attempt) this.#cancellable.set(envelope, incoming);
    this.#open++;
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
    const { type, envelope, gate } = incoming;
    const verdict = incoming.verdict!;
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
    const { settings, bridgeId } = this.#parts;
    const { envelope, tracker, question, type } = incoming;
    if (tracker.outcome === 'cancelled' || question?.result?.outcome === 'cancelled')
      return this.#finish(incoming, CANCELLED);
    markArrival(event, { envelope, bridgeId });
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
    const delivery = question
      ? engine.createCausedDelivery(event, callHandler, caller, question.event)
      : engine.createDelivery(event, callHandler, caller);
    question?.delivery!.caller.tracker?.addAnswer(delivery);
    tracker.follow(() => this.#finish(incoming, this.#answer(incoming, event)));
    engine.submitAwaited(delivery, caller);
    tracker.leave();
  }

  #answer({ type, envelope, tracker, caller: { completion } }: Incoming, event: BusEvent): Answer {
    const { engine } = this.#parts;
    const answer = answerFor(event, tracker, completion.result!, this.#ownListener);
    const { problem, undone, unheard } = answer;
    const hasAttempts = envelope.attempt !== undefined;
    // A transport with attempts takes any answer without a problem for work that is done.
    if (undone === 'cancelled' && (engine.closed || hasAttempts)) return { ...CLOSED, undone };
    // No callback has heard of these, and there may be no sender to tell.
    const isLost = completion.result!.outcome === 'failed' && !this.hasPeer && !hasAttempts;
    if (isLost && problem) this.#report({ ...problem, reason: `its dispatch was ${tracker.outcome}.` }, type.name);
    if (unheard && !type.replay && !engine.events.observed && !this.#unheard.has(type.name)) {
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

  #finish({ envelope, caller, reply }: Incoming, answer: Answer): void {
    if (this.#cancellable.size > 0) this.#cancellable.delete(envelope);
    caller.completion.cancel();
    reply(answer);
    if (--this.#open > 0) return;
    this.#emptied?.settle();
    this.#emptied = undefined;
  }
}
