import type { Msg, NatsConnection, PermissionViolationError, Subscription } from '@nats-io/nats-core';
import { noop } from 'rxjs';
import type { Answer, Connection, Endpoint, Envelope, Problem } from '../../bridge/index.js';
import { checkConnection, ConnectionStatus } from '../connection-status.js';
import { describeDenial } from '../errors.js';
import { type OutgoingMessage, packerFor } from '../format/messages.js';
import { subjectOf } from '../format/names.js';
import type { NatsOptions } from '../over-nats.js';
import { callbackFor, inboxFor } from '../subscriptions.js';
import { Channel } from './channel.js';
import { interrupted, OutgoingCall, TICK_MS } from './outgoing-call.js';
import { addressesOf, readFrame, writeFrame } from './protocol.js';
import { checkRole, takeRole } from './roles.js';
import { newestFirst, Ticker } from './ticker.js';

/** One bridge's use of `overNatsRequests`. It has one subscription, with a subject for each call. */
export class CallerConnection implements Connection<OutgoingCall> {
  readonly #channel: Channel;
  readonly #inbox: string;
  readonly #encode: (envelope: Envelope) => OutgoingMessage;
  /** The open calls, by their inbox. */
  readonly #calls = new Map<string, OutgoingCall>();
  readonly #ticker: Ticker<OutgoingCall>;
  readonly #subscription: Subscription;
  readonly #status: ConnectionStatus;
  readonly #leaveRole: () => void;
  /** The cancellations of this turn. */
  readonly #withdrawals: [OutgoingCall, 'cancel' | 'abandon'][] = [];
  #packed = 0;

  constructor(connection: NatsConnection, endpoint: Endpoint, settings: NatsOptions & { maxSilence: number }) {
    const { prefix, codec, maxSilence } = settings;
    checkConnection(connection);
    this.#encode = packerFor(endpoint.sends, prefix, codec);
    const subjects = endpoint.sends.map(({ name }) => subjectOf(prefix, name));
    const role = checkRole(endpoint, { kind: 'calls', subjects });
    this.#channel = new Channel(connection, endpoint, settings);
    this.#inbox = inboxFor(connection);
    this.#ticker = new Ticker(this.#calls, TICK_MS, (call) => call.tick(maxSilence));
    const callback = callbackFor(endpoint, (message) => this.#hear(message));
    this.#subscription = connection.subscribe(`${this.#inbox}.*`, { callback });
    this.#status = new ConnectionStatus(connection, endpoint);
    this.#status.up$.subscribe((up) => (up ? endpoint.open() : this.#suspend()));
    this.#status.denials$.subscribe((denial) => denial.operation === 'publish' && this.#hearDenial(denial));
    this.#leaveRole = takeRole(endpoint, role);
  }

  /** A linked bus may have served the question, which must not go back to the instances that it came from. */
  '~declines'(_type: string, came: Envelope | undefined): boolean {
    return Boolean(came?.['~isDirect'] && came['~call']?.startsWith(addressesOf(this.#channel.prefix)));
  }

  pack(envelope: Envelope): OutgoingCall {
    return new OutgoingCall(this.#channel, `${this.#inbox}.${++this.#packed}`, envelope, this.#encode(envelope));
  }

  send(call: OutgoingCall): Promise<Answer> {
    // The question may be the successor of one that is cancelled, as under `switchMap`.
    this.#sendWithdrawals();
    this.#calls.set(call.inbox, call);
    this.#ticker.start();
    return new Promise((resolve) =>
      call.ask((answer) => {
        this.#calls.delete(call.inbox);
        resolve(answer);
      }),
    );
  }

  cancel(call: OutgoingCall): void {
    this.#withdraw(call, 'cancel');
  }

  abandon(call: OutgoingCall): void {
    this.#withdraw(call, 'abandon');
  }

  close(): void {
    this.#leaveRole();
    this.#status.close();
    this.#ticker.stop();
    for (const call of newestFirst(this.#calls)) call.giveUp(interrupted('the bridge was closed'));
    // This writes the cancellations out at once, and lets each `working` that is on its way get one too.
    this.#subscription.drain().catch(noop);
  }

  #hear(message: Msg): void {
    const frame = readFrame(message);
    const call = this.#calls.get(message.subject);
    if (!frame) this.#channel.reportStranger();
    else if (call) call.hear(frame, message);
    else if (frame.kind === 'working' && message.reply) {
      this.#channel.publish(message.reply, '', { headers: writeFrame('cancel') });
    }
  }

  #withdraw(call: OutgoingCall, how: 'cancel' | 'abandon'): void {
    if (this.#withdrawals.push([call, how]) === 1) void Promise.resolve().then(() => this.#sendWithdrawals());
  }

  /** The last goes first: a shared signal cancels the oldest call first, whose end would start the next one's work. */
  #sendWithdrawals(): void {
    for (let last; (last = this.#withdrawals.pop());) last[0].withdraw(last[1]);
  }

  /** The server keeps nothing for a client that is away, so no open call could be completed. */
  #suspend(): void {
    this.#channel.endpoint.suspend();
    for (const call of this.#calls.values()) call.fail(interrupted('the connection to the server was lost'));
  }

  #hearDenial(cause: PermissionViolationError): void {
    const { prefix } = this.#channel;
    const problem: Problem = { code: 'unsendable', reason: describeDenial(cause), cause };
    if (cause.subject.startsWith(addressesOf(prefix))) {
      const reason = `it can neither cancel nor ask after a request. Let this NATS user publish to ${prefix}.>.`;
      this.#channel.reportOnce('denial', { ...problem, reason });
    }
    for (const call of this.#calls.values()) if (call.subject === cause.subject && !call.isTaken) call.fail(problem);
  }
}
