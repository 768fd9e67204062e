import type { Drainable } from '../core/delivery/drainable.js';
import type { PayloadEvent } from '../index.js';
import type { Completion } from '../support/completion.js';
import type { Audience } from './receiving/audience.js';

/** An event on its way. It is plain data, and a transport carries all of it. */
export interface Envelope {
  /** The name of its type. */
  readonly type: string;
  /** What the event carries. */
  readonly payload: unknown;
  /** The same on every hop and at every attempt. */
  readonly id: string;
  /** When it was first sent, in milliseconds since 1970. */
  readonly time: number;
  /** The providers that it has passed, its sender first. */
  readonly via: readonly string[];
  /** Set by a receiving transport that delivers it more than once. The first attempt is 1. */
  readonly attempt?: number;
  /**
   * Whether each far listener waits for the one before, as under `dispatchAsync`. A receiving transport that sends no
   * acknowledgements should set it to false. Where it is missing, it is true with `attempt` or after `open(peerReceives)`.
   */
  readonly inTurn?: boolean | undefined;
  /** Set by a receiving transport if it is to be delivered even to the bridge that has sent it. */
  readonly mayBeOwn?: boolean | undefined;
  /** What the option `metadata` has captured. */
  readonly metadata?: Readonly<Record<string, string>> | undefined;
  /** Set if `idOf` has given the `id`, which then means the same event whoever sends it. */
  readonly hasGlobalId?: true | undefined;
  /** Set if its sender may `cancel` it. */
  readonly isCancellable?: true | undefined;
  /** For a responder's answer to an event that came over a bridge: that event's type, a space, and its id. */
  readonly replyTo?: string | undefined;
  /** @internal Tells this dispatch from others that have the same id, from `idOf` or in another `~call`. */
  readonly correlationId?: string | undefined;
  /** @internal The `correlationId` of the event in `replyTo`. */
  readonly replyCorrelationId?: string | undefined;
  /** @internal Whether the event in `replyTo` is handled so far. Present if that is awaited in turn, and has not failed. */
  readonly isQuestionHandled?: boolean | undefined;
  /** @internal Names the call that has brought this question. It is passed on, and only a copy with the same is a duplicate. */
  readonly '~call'?: string | undefined;
  /** @internal Set on a question or an answer that has come straight from the other end of a call. It is not passed on. */
  readonly '~isDirect'?: true | undefined;
}

/** What went wrong. The bridge makes a `BridgeError` of it. */
export interface Problem {
  /** The `code` of that error. */
  readonly code: 'unsendable' | 'overflow' | 'disconnected' | 'invalid' | 'remote';
  /** A sentence or two that say what happened and what to do. The bridge adds the event type. */
  readonly reason: string;
  /** The `cause` of that error. From `receive`, it is plain data: `name`, `message`, `code`, `stack`, `cause` and other small fields. */
  readonly cause?: unknown;
}

/** An acknowledgement: what became of an event on the far side. */
export interface Answer {
  /** Whether a listener there handled it. */
  readonly handled?: boolean | undefined;
  /** Present if it did not arrive, or a listener failed. */
  readonly problem?: Problem | undefined;
  /** Present if work for it was ended early, was ended by `'switch'`, or was turned away by `'exhaust'`. */
  readonly undone?: 'cancelled' | 'superseded' | 'dropped' | undefined;
  /** Set if it was delivered, and no listener was there. */
  readonly unheard?: true | undefined;
  /** @internal Set beside a problem if no far listener has had the event, so that another worker can take it. */
  readonly isUnstarted?: boolean | undefined;
  /** @internal Present if far work for a cancelled event may run on. It resolves when that has ended. */
  readonly whenEnded?: Promise<void> | undefined;
}

/** A bridge, as its transport sees it. Every bridge has the optional members too. */
export interface Endpoint {
  /** @internal The same object for all bridges of one provider. */
  readonly '~provider'?: object;
  /** The types that it sends. */
  readonly sends: readonly {
    /** The `type` of their envelopes. */
    readonly name: string;
    /** A schema can revive what a format would change, such as a date. */
    readonly hasSchema: boolean;
  }[];
  /** The names of the types that it lets in. */
  readonly receives: readonly string[];
  /**
   * Events can be sent from now on. Give `peerReceives` if there is one far side, and it has said which names it lets
   * in: only those are sent, starting with the last event of each replay type.
   */
  open(peerReceives?: readonly string[]): void;
  /** Events are to wait in the bridge until the next `open`. */
  suspend(): void;
  /**
   * The far side has left. The bridge closes, and what is unsent or unacknowledged fails for this reason. With a
   * `cause`, that is also reported on `errors$`. Later events stay on their bus and do not fail: for that, call `fail`.
   */
  end(reason: string, cause?: unknown): void;
  /** The same for an end that nobody has asked for. It is always reported, and later events fail unless another bridge sends them. */
  fail?(reason: string, cause?: unknown): void;
  /**
   * @internal The same for a lost server, which is reported only with a `cause`. Later events fail until a new bridge
   * sends them: those that are there already lead elsewhere.
   */
  lose?(reason: string, cause?: unknown): void;
  /** Checks and dispatches what has come in, and resolves with the acknowledgement when its listeners are done. It never rejects. */
  receive(envelope: unknown): Promise<Answer>;
  /** Cancels what was given to `receive` and is not acknowledged yet, as the `signal` of `dispatchSettled` does. */
  cancel?(envelope: unknown): void;
  /** @internal Until `last` ends, a turn that a cancellation frees goes to no event that may be cancelled next. */
  expectCancellations?(last: Completion): void;
  /** @internal Drops only the work for it that has not started, as unsubscribing from `dispatch$` does. */
  abandon?(envelope: unknown): void;
  /** @internal Resolves when the work for it has ended, also such as a later `cancel` cannot stop. */
  whenWorkEnds?(envelope: unknown): Promise<void> | undefined;
  /** @internal Resolves when the events that have been dispatched so far are sent and acknowledged. */
  whenAcknowledged?(): Promise<void>;
  /** @internal Resolves when the provider is idle and its pipelines are flushed. It rejects if they never come to rest. */
  finishWork?(): Promise<void>;
  /** @internal The far side will not come back, so the answers to its questions are not for the next one. */
  forgetPeer?(): void;
  /** Whether a type has a listener now, apart from this bridge. Inside `pack`, whether the event being sent has one. */
  isHeard?(type: string): boolean;
  /** @internal Who would get a received type now. */
  audienceOf?(type: string): Audience;
  /** Calls `changed` now and whenever the store's listeners of a received type change, until the result is called. */
  watch?(type: string, changed: () => void): () => void;
  /** Puts a problem on the bridge's `errors$`. */
  report(problem: Problem, type?: string): void;
}

// A user's connection or envelope may have members of its own, so the name of a new internal one starts with `~`.

/** One bridge's use of a transport. `Packet` is an event in the form in which it waits. */
export interface Connection<Packet = Envelope> {
  /** Whether what it sends comes back to it. The listeners of a type that goes both ways then wait for that. */
  readonly echoes?: boolean;
  /**
   * Captures an event at once, and throws if it cannot be sent. The default makes a structured clone of the payload.
   * If `isSentNow`, `send` follows before any other code runs.
   */
  pack?(envelope: Envelope, event: PayloadEvent, isSentNow?: boolean): Packet;
  /** Is called in order, and only while open. The event has arrived when the result has settled. */
  send(packet: Packet): Promise<Answer | void> | void;
  /** The sender has cancelled a packet that `send` was given. The result of that call must still settle. */
  cancel?(packet: Packet): void;
  /** @internal The sender no longer waits for a packet that `send` was given. Work that has started goes on. */
  abandon?(packet: Packet): void;
  /** @internal Is called right after `pack`, if the packet answers an envelope which came over this connection. */
  address?(packet: Packet, question: Envelope): void;
  /**
   * @internal Whether an event is to stay on its bus, and fail nothing. It is asked before anything is done to send it.
   *
   * @param came - The event's own envelope, if it has come over another bridge.
   * @param question - What it answers, if that has come over any bridge.
   * @param followsGap - Whether an earlier answer to that could not be sent.
   */
  '~declines'?(type: string, came: Envelope | undefined, question: Envelope | undefined, followsGap: boolean): boolean;
  /** @internal Hears the acknowledgement of a dispatched event at once, a microtask before `receive` resolves with it. */
  '~acknowledge'?(envelope: Envelope, answer: Answer): void;
  /** @internal Whether an event has arrived before any far listener has had it, so that `request` gets no answer. */
  readonly '~isOneWay'?: boolean;
  /** @internal Whether `send` waits for storage, and not for listeners. */
  readonly stores?: boolean;
  /** For `drain`: stops the flow of events, and resolves when it has dealt with the acknowledgements of those it took. */
  stopReceiving?(): Promise<void>;
  /** @internal Under `drain`, whether what has just come in is to be taken although it is no answer. */
  admits?(envelope: unknown): boolean;
  /** @internal Present while the far side can be asked to finish its work. */
  readonly finishing?: { ask(): Promise<boolean> } | undefined;
  /** @internal What the transport itself has to finish under `drain`. */
  readonly drainable?: Drainable | undefined;
  /** Lets go of all that `connect` has taken. It is called once. */
  close(): void;
}

/** Carries events between a bridge and the far side. */
export interface Transport<Packet = Envelope> {
  /** Starts to connect. It may call `endpoint` at once, or at any time until `close`. */
  connect(endpoint: Endpoint): Connection<Packet>;
}
