import type { PayloadEvent } from '../index.js';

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
}

/** What went wrong. The bridge makes a `BridgeError` of it. */
export interface Problem {
  /** The `code` of that error. */
  readonly code: 'unsendable' | 'overflow' | 'disconnected' | 'invalid' | 'remote';
  /** A sentence or two that say what happened and what to do. The bridge adds the event type. */
  readonly reason: string;
  /** The `cause` of that error. From `receive`, it is plain data: `name`, `message`, `code` and `stack`. */
  readonly cause?: unknown;
}

/** What became of an event on the far side. */
export interface Answer {
  /** Whether a listener there handled it. */
  readonly handled?: boolean | undefined;
  /** Present if it did not arrive, or a listener failed. */
  readonly problem?: Problem | undefined;
}

/** A bridge, as its transport sees it. */
export interface Endpoint {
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
   * The connection is gone for good. The bridge closes, and what is unsent or unanswered fails for this reason.
   * With a `cause`, it is also reported on `errors$`.
   */
  end(reason: string, cause?: unknown): void;
  /** Checks and dispatches what has come in, and answers when its listeners are done. It never rejects. */
  receive(envelope: unknown): Promise<Answer>;
  /** Puts a problem on the bridge's `errors$`. */
  report(problem: Problem, type?: string): void;
}

/** One bridge's use of a transport. `Packet` is an event in the form in which it waits. */
export interface Connection<Packet = Envelope> {
  /** Captures an event at once, and throws if it cannot be sent. The default makes a structured clone of the payload. */
  pack?(envelope: Envelope, event: PayloadEvent): Packet;
  /** Is called in order, and only while open. The event has arrived when the result has settled. */
  send(packet: Packet): Promise<Answer | void> | void;
  /** For `drain`: stops the flow of events, and resolves when it has dealt with the answers to those it took. */
  stopReceiving?(): Promise<void>;
  /** Lets go of all that `connect` has taken. It is called once. */
  close(): void;
}

/** Carries events between a bridge and the far side. */
export interface Transport<Packet = Envelope> {
  /** Starts to connect. It may call `endpoint` at once, or at any time until `close`. */
  connect(endpoint: Endpoint): Connection<Packet>;
}
