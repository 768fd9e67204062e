import type { Msg, NatsConnection, PermissionViolationError, Subscription } from '@nats-io/nats-core';
import { noop } from 'rxjs';
import type { Answer, Connection, Endpoint, Envelope } from '../../bridge/index.js';
import { checkConnection, ConnectionStatus } from '../connection-status.js';
import { decode } from '../format/cloud-event.js';
import { open, type OutgoingMessage, packerFor, unreadable } from '../format/messages.js';
import { subjectOf } from '../format/names.js';
import type { NatsOptions } from '../over-nats.js';
import { callbackFor } from '../subscriptions.js';
import { Backlog } from './backlog.js';
import { Channel } from './channel.js';
import { IncomingCall } from './incoming-call.js';
import {
  allInstancesOf,
  anyInstanceOf,
  createAddress,
  flagsOf,
  HEARTBEAT_MS,
  QUEUE,
  readFlags,
  readFrame,
  writeFrame,
} from './protocol.js';
import { SingleReply, StreamedReplies } from './replies.js';
import { checkRole, takeRole } from './roles.js';
import { newestFirst, Ticker } from './ticker.js';

const CLOSED: Answer = { problem: { code: 'disconnected', reason: 'its instance closed before it had finished.' } };
const STRAY =
  "this bridge does not send it, since only a responder's answer to an open request travels back. " +
  'Return it from a responder that is not background work, or send it over another bridge.';

/** The packet of an event that is not to be sent. */
const NO_ANSWER = { call: undefined };

/** An answer in the form in which it waits. */
interface PackedAnswer {
  readonly call: IncomingCall;
  readonly data: Uint8Array;
  readonly flags: readonly string[];
}

/** One bridge's use of `overNatsReplies`. */
export class InstanceConnection implements Connection<PackedAnswer | typeof NO_ANSWER> {
  /** The last acknowledgements, which an outage may hold back, and which must be out before the connection is closed. */
  readonly drainable = { stage: Infinity, needsFlush: false, flush: () => this.#flush() };
  readonly #connection: NatsConnection;
  readonly #channel: Channel;
  readonly #address: string;
  readonly #encode: (envelope: Envelope) => OutgoingMessage;
  /** The open calls, by their address. */
  readonly #calls = new Map<string, IncomingCall>();
  readonly #callsByInbox = new Map<string, IncomingCall>();
  /** The questions that have ended early, and whose work may still answer. */
  readonly #undone = new WeakSet<Envelope>();
  readonly #backlog = new Backlog<IncomingCall>((call) => this.#start(call));
  readonly #heartbeat = new Ticker(this.#calls, HEARTBEAT_MS, (call) => this.#beat(call));
  readonly #controls: readonly Subscription[];
  readonly #questions: readonly Subscription[];
  readonly #status: ConnectionStatus;
  readonly #leaveRole: () => void;
  #taken = 0;
  #lastInbox: string | undefined;
  /** Whether the bridge holds no answer back. */
  #isOpen = false;
  /** Meanwhile the bridge offers the last event of each replay type, which is no mistake of the user's. */
  #isOpening = false;
  #isClosed = false;
  #isCancellingLost = false;

  constructor(connection: NatsConnection, endpoint: Endpoint, settings: NatsOptions) {
    const { prefix, codec } = settings;
    checkConnection(connection);
    this.#encode = packerFor(endpoint.sends, prefix, codec);
    const subjects = endpoint.receives.map((type) => subjectOf(prefix, type));
    const role = checkRole(endpoint, { kind: 'serves', subjects });
    this.#connection = connection;
    this.#channel = new Channel(connection, endpoint, settings);
    this.#address = createAddress(prefix);
    // First, so that no server of a cluster sends a question before it knows where the cancellation goes.
    const callback = callbackFor(endpoint, (message) => this.#hearOfCall(message));
    this.#controls = [
      connection.subscribe(`${this.#address}.*`, { callback }),
      connection.subscribe(allInstancesOf(prefix), {
        callback: callbackFor(endpoint, (message) => this.#hearWithdrawal(message)),
      }),
      connection.subscribe(anyInstanceOf(prefix), { queue: QUEUE, callback: callbackFor(endpoint, noop) }),
    ];
    this.#questions = endpoint.receives.map((type, index) => {
      const callback = callbackFor(endpoint, (message) => this.#hearQuestion(type, message));
      return connection.subscribe(subjects[index]!, { queue: QUEUE, callback });
    });
    this.#status = new ConnectionStatus(connection, endpoint);
    this.#status.up$.subscribe((up) => (up ? this.#open() : this.#suspend()));
    this.#status.denials$.subscribe((denial) => this.#hearDenial(denial));
    this.#leaveRole = takeRole(endpoint, role);
  }

  '~declines'(type: string, _came: Envelope | undefined, question: Envelope | undefined, followsGap: boolean): boolean {
    const address = question?.['~call'];
    // The answer to another bridge's question goes back that way.
    if (question && (!address?.startsWith(this.#address) || this.#undone.has(question))) return true;
    const call = this.#callToAnswer(type, address);
    return !call || call.hasLostCaller || followsGap;
  }

  /** It finds the call by itself, since a user's wrapper may forward only the public members. */
  pack(envelope: Envelope): PackedAnswer | typeof NO_ANSWER {
    const call = this.#callToAnswer(envelope.type, envelope.replyCorrelationId);
    return call ? { call, data: this.#encode(envelope).data, flags: flagsOf(envelope) } : NO_ANSWER;
  }

  send(packet: PackedAnswer | typeof NO_ANSWER): Promise<Answer> | undefined {
    const problem = packet.call && packet.call.answer(packet.data, packet.flags);
    return problem && Promise.resolve({ problem });
  }

  /** Ending at once puts the last answer and the end in one write to the socket. */
  '~acknowledge'(question: Envelope, acknowledgement: Answer): void {
    const call = this.#calls.get(question['~call']!);
    if (!call) return;
    call.acknowledgement = acknowledgement;
    if (acknowledgement.undone || call.hasLostCaller) this.#undone.add(question);
    if (this.#isOpen || call.hasLostCaller) this.#end(call, acknowledgement);
  }

  /** The questions that are on their way are still taken. It does not wait for the end of an outage. */
  async stopReceiving(): Promise<void> {
    for (const each of this.#questions) each.drain().catch(noop);
    await this.#connection.rtt().catch(noop);
    await this.#backlog.waiting.zero;
    this.drainable.needsFlush = true;
  }

  close(): void {
    this.#isClosed = true;
    this.#leaveRole();
    this.#heartbeat.stop();
    // Also those whose work is done, since the bridge drops the answers that an outage has held back.
    for (const call of this.#calls.values()) this.#end(call, CLOSED);
    this.#status.close();
    // This writes those ends out at once, and lets each question that is on its way get one too.
    for (const each of [...this.#questions, ...this.#controls]) each.drain().catch(noop);
  }

  /** The bridge sends the answers that it has held back, and only then may their calls end. */
  #open(): void {
    const { endpoint } = this.#channel;
    // With names, the bridge knows that it acknowledges, as a pool's worker does.
    this.#isOpening = true;
    endpoint.open(endpoint.sends.map(({ name }) => name));
    this.#isOpening = false;
    this.#isOpen = true;
    for (const call of this.#calls.values()) if (call.acknowledgement) this.#end(call, call.acknowledgement);
  }

  #suspend(): void {
    this.#isOpen = false;
    this.#channel.endpoint.suspend();
  }

  async #flush(): Promise<void> {
    const isHeldBack = !this.#isOpen && this.#calls.size > 0;
    if (isHeldBack) await this.#status.whenUp();
    await this.#connection.rtt().catch(noop);
    this.drainable.needsFlush = this.#calls.size > 0;
  }

  #hearQuestion(type: string, message: Msg): void {
    const channel = this.#channel;
    const frame = readFrame(message);
    const inbox = (this.#lastInbox = message.reply ?? '');
    const address = `${this.#address}.${++this.#taken}`;
    const isOurs = frame?.kind === 'ask' && inbox !== '';
    const replies = isOurs ? new StreamedReplies(channel, inbox, address) : new SingleReply(channel, inbox);
    if (this.#isClosed) return void replies.end(CLOSED);
    try {
      const extras = isOurs ? readFlags(frame.flags) : { inTurn: false };
      const envelope = Object.assign(decode(open(message), type, channel.codec), extras);
      const call = new IncomingCall(channel.endpoint, address, inbox, envelope, replies);
      this.#calls.set(address, call);
      if (isOurs) this.#callsByInbox.set(inbox, call);
      this.#heartbeat.start();
      replies.working();
      this.#backlog.add(call);
    } catch (error) {
      const { code, reason } = unreadable(error);
      replies.end({ problem: { code, reason } });
      channel.endpoint.report(unreadable(error), type);
    }
  }

  /** The call at an address, if its work goes on. Without one, the event of this `type` is reported. */
  #callToAnswer(type: string, address = ''): IncomingCall | undefined {
    const call = this.#calls.get(address);
    if (call && !call.acknowledgement) return call;
    const isExpected = this.#isOpening || this.#isClosed;
    if (!isExpected) this.#channel.reportOnce(`stray ${type}`, { code: 'unsendable', reason: STRAY }, type);
    return undefined;
  }

  #beat(call: IncomingCall): void {
    if (this.#isOpen && !call.hasLostCaller) call.replies.working();
  }

  #start(call: IncomingCall): void {
    void call.start().then((acknowledgement) => this['~acknowledge'](call.envelope, acknowledgement));
  }

  #end(call: IncomingCall, acknowledgement: Answer): void {
    this.#calls.delete(call.address);
    this.#callsByInbox.delete(call.inbox);
    if (call.hasLostCaller) return;
    const problem = call.end(acknowledgement);
    if (problem?.code === 'unsendable') this.#channel.endpoint.report(problem, call.envelope.type);
  }

  #hearOfCall(message: Msg): void {
    const kind = readFrame(message)?.kind;
    const call = this.#calls.get(message.subject);
    if (!kind) this.#channel.reportStranger();
    else if (kind === 'cancel' || kind === 'abandon') call?.withdraw(kind);
    else if (kind === 'no responders' && call) this.#loseCaller(call);
    else if (kind === 'waiting' && call && !call.hasLostCaller) call.replies.working();
    else if (kind === 'waiting') this.#channel.publish(message.reply ?? '', '', { headers: writeFrame('gone') });
  }

  /** A caller that knows no address yet names its call by the inbox. Another instance may have that. */
  #hearWithdrawal(message: Msg): void {
    const kind = readFrame(message)?.kind;
    if (kind === 'cancel' || kind === 'abandon') this.#callsByInbox.get(message.string())?.withdraw(kind);
  }

  /** Those of one turn are cancelled together, the newest first. A caller that was only cut off will hear `gone`. */
  #loseCaller(call: IncomingCall): void {
    call.hasLostCaller = true;
    if (this.#isCancellingLost) return;
    this.#isCancellingLost = true;
    void Promise.resolve().then(() => {
      this.#isCancellingLost = false;
      for (const each of newestFirst(this.#calls)) if (each.hasLostCaller) each.withdraw('cancel');
    });
  }

  /** Denials come for all users of the connection, and often after their call has ended. The latest inbox tells ours. */
  #hearDenial(cause: PermissionViolationError): void {
    if (cause.operation !== 'publish' || cause.subject !== this.#lastInbox) return;
    const reason =
      `this NATS user has no permission to reply to ${cause.subject}. ` +
      'Let it publish to the inboxes, or give it allow_responses with max: -1 and an expires above the longest request.';
    this.#channel.reportOnce('denial', { code: 'unsendable', reason, cause });
  }
}
