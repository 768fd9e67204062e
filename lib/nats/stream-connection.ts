import { jetstream, type JetStreamClient } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/nats-core';
import { defer, EMPTY, finalize, merge, noop, type Observable, retry, type Subscription, switchMap, timer } from 'rxjs';
import type { Answer, Connection, Endpoint, Envelope } from '../bridge/index.js';
import { type Codec, CONTENT_TYPE } from './cloud-event.js';
import { denialIn, describeDenial, isRefusal, isUnanswered, messageOf, SetupError } from './faults.js';
import { Line } from './line.js';
import { Member } from './member.js';
import { type Packet, packerFor } from './messages.js';
import { checkGroup, consumerOf, letterStreamOf, letterSubjectOf, subjectOf } from './names.js';
import { ensureConsumer, ensureStream } from './provision.js';
import { type Headers, Publisher } from './publisher.js';
import { Reader } from './reader.js';

const HEADERS: Headers = [['Content-Type', CONTENT_TYPE]];
const RETRY_MS = 500;
/** A fault that lasts is reported this often. */
const REPEAT_MS = 60_000;

/** The checked options of `overJetStream`. */
export interface Settings {
  readonly stream: string;
  readonly group: string | undefined;
  readonly codec: Codec | undefined;
  readonly maxAttempts: number;
  readonly maxInFlight: number;
  readonly backoff: (attempt: number) => number;
}

/** How one event type is received. */
interface Intake {
  readonly consumer: string;
  readonly subject: string;
  readonly reader: Reader;
}

/**
 * One bridge's use of a stream. It works in runs: each checks the server's set-up, and then publishes and reads until
 * the connection drops or a fault occurs. The next run goes on where that one stopped.
 */
export class StreamConnection implements Connection<Packet> {
  readonly pack: (envelope: Envelope) => Packet;
  readonly #connection: NatsConnection;
  readonly #client: JetStreamClient;
  readonly #endpoint: Endpoint;
  readonly #settings: Settings;
  readonly #publisher: Publisher;
  readonly #line: Line;
  readonly #intakes: readonly Intake[];
  readonly #running: Subscription;
  #hasRun = false;
  #lastReport: { readonly reason: string; readonly time: number } | undefined;

  constructor(connection: NatsConnection, endpoint: Endpoint, settings: Settings) {
    const { stream, group, codec, maxInFlight } = settings;
    // What can throw comes before what has to be closed.
    const wanted = endpoint.receives.map((type) => {
      return { type, consumer: consumerOf(checkGroup(group), type), subject: subjectOf(stream, type) };
    });
    this.pack = packerFor(endpoint.sends, stream, codec, group);
    this.#connection = connection;
    this.#client = jetstream(connection);
    this.#endpoint = endpoint;
    this.#settings = settings;
    this.#publisher = new Publisher(connection, this.#client);
    this.#line = new Line(connection, endpoint);
    this.#intakes = wanted.map(({ type, ...names }) => {
      const member = new Member(endpoint, this.#line, this.#publisher, { ...settings, group: group! });
      return { ...names, reader: new Reader(this.#line, maxInFlight, member.handle.bind(member, type)) };
    });
    this.#endAtDenials();
    this.#running = this.#line.up$.pipe(switchMap((up) => (up ? this.#runs() : EMPTY))).subscribe();
  }

  send(packet: Packet): Promise<Answer> {
    return this.#publisher.store(packet, HEADERS);
  }

  async stopReceiving(): Promise<void> {
    await Promise.all(this.#intakes.map(({ reader }) => reader.stop()));
    // The last acknowledgements must be out before the user closes the connection.
    if (this.#line.isUp) await this.#connection.flush().catch(noop);
  }

  close(): void {
    this.#running.unsubscribe();
    for (const { reader } of this.#intakes) reader.close();
    this.#line.close();
  }

  #runs(): Observable<never> {
    return defer(() => this.#prepare()).pipe(
      switchMap((reading) => {
        this.#hasRun = true;
        this.#endpoint.open();
        return merge(this.#publisher.run$, ...reading);
      }),
      finalize(() => this.#endpoint.suspend()),
      retry({ delay: (fault: unknown) => this.#recoverFrom(fault) }),
    );
  }

  /** Sees to the streams and consumers, and returns the runs of the readers. */
  async #prepare(): Promise<Observable<never>[]> {
    const { stream, group } = this.#settings;
    const manager = await this.#client.jetstreamManager(false);
    const sent = this.#endpoint.sends.map(({ name }) => subjectOf(stream, name));
    const read = this.#intakes.map(({ subject }) => subject);
    const { storage, num_replicas } = await ensureStream(manager, stream, [...sent, ...read]);
    if (read.length > 0) {
      await ensureStream(manager, letterStreamOf(stream), [letterSubjectOf(stream, group!)], { storage, num_replicas });
    }
    return Promise.all(
      this.#intakes.map(async ({ consumer, subject, reader }) => {
        const { config } = await ensureConsumer(manager, stream, consumer, subject);
        return reader.run(await this.#client.consumers.get(stream, consumer), config);
      }),
    );
  }

  /** Ends the bridge at a fault that will stay. For any other, it returns when to try again. */
  #recoverFrom(fault: unknown): Observable<unknown> {
    const lasting = this.#describeLasting(fault);
    if (lasting) {
      this.#endpoint.end(lasting, fault);
      return EMPTY;
    }
    const what = isUnanswered(fault) ? 'it does not answer' : messageOf(fault);
    const reason = `the stream ${this.#settings.stream} is not available: ${what}. Events wait, and the bridge tries again.`;
    const last = this.#lastReport;
    const isClosing = this.#connection.isClosed() || this.#connection.isDraining();
    if (!isClosing && (last?.reason !== reason || Date.now() - last.time > REPEAT_MS)) {
      this.#lastReport = { reason, time: Date.now() };
      this.#endpoint.report({ code: 'disconnected', reason, cause: fault });
    }
    return timer(RETRY_MS);
  }

  /** Once a run has begun the set-up is known to be right, and JetStream may be away or refuse only for a while. */
  #describeLasting(fault: unknown): string | undefined {
    const denial = denialIn(fault);
    if (denial) return describeDenial(denial);
    if (fault instanceof SetupError) return fault.message;
    if (this.#hasRun) return undefined;
    if (isUnanswered(fault)) return 'JetStream is not enabled for this server or account. Start nats-server with -js.';
    return isRefusal(fault) ? `JetStream refused to set up ${this.#settings.stream}: ${messageOf(fault)}.` : undefined;
  }

  /** Requests for events and acknowledgements have no reply that could fail, so their denials show only here. */
  #endAtDenials(): void {
    const ours = this.#intakes.map(({ consumer }) => `.${this.#settings.stream}.${consumer}.`);
    this.#line.denials$.subscribe((denial) => {
      if (ours.some((part) => `${denial.subject}.`.includes(part))) this.#endpoint.end(describeDenial(denial), denial);
    });
  }
}
