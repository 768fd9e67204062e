import { jetstream } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/nats-core';
import { defer, EMPTY, finalize, merge, noop, type Observable, retry, type Subscription, switchMap } from 'rxjs';
import type { Answer, Connection, Endpoint, Envelope } from '../../bridge/index.js';
import { ConnectionStatus } from '../connection-status.js';
import { denialIn, describeDenial, hasNoJetStream } from '../errors.js';
import { CONTENT_TYPE } from '../format/cloud-event.js';
import { type Headers, packerFor, type OutgoingMessage } from '../format/messages.js';
import { letterStreamOf, letterSubjectOf, subjectOf } from '../format/names.js';
import { loseServer } from '../lose-server.js';
import { Consumer } from './consuming/consumer.js';
import { namesFor } from './provisioning/consumer-provisioner.js';
import type { Context } from './context.js';
import { Pacer } from '../pacer.js';
import { Publisher } from './publisher.js';
import { Recovery } from './recovery.js';
import type { JetStreamSettings } from './settings.js';
import { StreamProvisioner } from './provisioning/stream-provisioner.js';

const HEADERS: Headers = [['Content-Type', CONTENT_TYPE]];

/**
 * One bridge's use of a stream. Sending, the dead letters and each consumer work in runs of their own. A run checks its
 * part of the server's set-up, and then works until the connection drops or a fault occurs. The next goes on from there.
 */
export class StreamConnection implements Connection<OutgoingMessage> {
  readonly stores = true;
  readonly '~isOneWay' = true;
  readonly echoes: boolean;
  readonly pack: (envelope: Envelope) => OutgoingMessage;
  /** The acknowledgements that an outage holds back, which `drain` waits for last. */
  readonly drainable = { stage: Infinity, needsFlush: false, flush: () => this.#sendAcknowledgements() };
  readonly #context: Context;
  readonly #recovery: Recovery;
  readonly #stream: StreamProvisioner;
  readonly #publisher: Publisher;
  readonly #letterStream: StreamProvisioner | undefined;
  readonly #letters: Publisher;
  readonly #consumers: readonly Consumer[];
  readonly #running: Subscription;
  /** The parts that have had a run. */
  readonly #proven = new Set<string>();

  constructor(connection: NatsConnection, endpoint: Endpoint, settings: JetStreamSettings) {
    const { stream, prefix, domain, group, codec, receiveOwn } = settings;
    // What can throw comes before what has to be closed.
    const read = endpoint.receives.map((type) => namesFor(settings, type));
    const groupOf = (type: string) => (!receiveOwn && group && endpoint.isHeard?.(type) !== false ? group : undefined);
    this.pack = packerFor(endpoint.sends, prefix, codec, groupOf);
    this.echoes = receiveOwn;

    const client = jetstream(connection, domain ? { domain } : {});
    const status = new ConnectionStatus(connection, endpoint);
    const context = { connection, client, endpoint, settings, status, pacer: new Pacer() };
    const subjects = [
      ...endpoint.sends.map(({ name }) => subjectOf(prefix, name)),
      ...read.map(({ subject }) => subject),
    ];
    const letters = letterStreamOf(stream);
    this.#context = context;
    this.#recovery = new Recovery(context);
    this.#stream = new StreamProvisioner(context, { name: stream, prefix, subjects });
    this.#publisher = new Publisher(connection, client);
    this.#letters = new Publisher(connection, client);
    if (read.length > 0) {
      const wanted = {
        name: letters,
        prefix: letters,
        subjects: [letterSubjectOf(stream, group!)],
        model: this.#stream,
      };
      this.#letterStream = new StreamProvisioner(context, wanted);
    }
    this.#consumers = read.map((names) => new Consumer(context, names, this.#stream, this.#letters));
    this.#endAtDenials();
    this.#running = context.status.up$.pipe(switchMap((up) => (up ? this.#runAll() : EMPTY))).subscribe();
  }

  send(packet: OutgoingMessage): Promise<Answer> {
    return this.#publisher.store(packet, HEADERS);
  }

  cancel(packet: OutgoingMessage): void {
    this.#publisher.cancel(packet);
  }

  /** It does not wait for the end of an outage, which would keep the pipelines from being flushed. */
  async stopReceiving(): Promise<void> {
    await Promise.all(this.#consumers.map((consumer) => consumer.stop()));
    if (this.#context.status.isUp) await this.#sendAcknowledgements();
    else this.drainable.needsFlush = this.#consumers.some(({ acknowledger }) => !acknowledger.isEmpty);
  }

  close(): void {
    this.#running.unsubscribe();
    for (const consumer of this.#consumers) consumer.close();
    this.#context.status.close();
  }

  /** The last acknowledgements must be out before the user closes the connection. */
  async #sendAcknowledgements(): Promise<void> {
    const { connection, status } = this.#context;
    if (status.isUp || (await status.whenUp())) {
      for (const { acknowledger } of this.#consumers) acknowledger.flush();
      await connection.flush().catch(noop);
    }
    this.drainable.needsFlush = false;
  }

  /** The bridge opens only after each part's first try, so that its group is known to the server by then. */
  #runAll(): Observable<never> {
    const { endpoint, settings } = this.#context;
    const firstTries: Promise<unknown>[] = [];
    const runs = <Ready>(part: string, prepare: () => Promise<Ready>, run: (ready: Ready) => Observable<never>) => {
      let isFirst = true;
      const tryOnce = (): Promise<Ready> => {
        const prepared = prepare();
        if (isFirst) firstTries.push(prepared.catch(noop));
        isFirst = false;
        return prepared;
      };
      return this.#repeat(part, tryOnce, run);
    };
    const letterStream = this.#letterStream;
    const receiving = this.#consumers.map((consumer) =>
      runs(
        `the consumer ${consumer.provisioner.names.name}`,
        () => consumer.provisioner.ensure(),
        (info) => consumer.run(info),
      ),
    );
    if (letterStream) {
      receiving.push(
        runs(
          `the stream ${letterStreamOf(settings.stream)}`,
          () => this.#check(letterStream),
          () => this.#letters.run$,
        ),
      );
    }
    const prepareSending = async (): Promise<void> => {
      if (settings.create || letterStream) await this.#check(this.#stream);
      await Promise.all(firstTries);
    };
    const sending = this.#repeat(`the stream ${settings.stream}`, prepareSending, () => {
      endpoint.open();
      return this.#publisher.run$.pipe(finalize(() => endpoint.suspend()));
    });
    return merge(...receiving, sending);
  }

  #repeat<Ready>(
    part: string,
    prepare: () => Promise<Ready>,
    run: (ready: Ready) => Observable<never>,
  ): Observable<never> {
    const { connection, settings } = this.#context;
    // A sender that asks the server nothing finds out only as it publishes that there is no JetStream.
    // In a cluster it cannot: another node may have it.
    const mayBeAway = () => settings.create || this.#publisher.hasStored || Boolean(connection.info?.cluster);
    const hasRun = (fault: unknown) =>
      this.#proven.has(part) && (mayBeAway() || !hasNoJetStream(fault, connection, settings.domain));
    return defer(prepare).pipe(
      switchMap((ready) => {
        this.#proven.add(part);
        return run(ready);
      }),
      retry({ delay: (fault: unknown) => this.#recovery.after(fault, part, hasRun(fault)) }),
    );
  }

  /** Who makes no stream needs no permission to look at one either. */
  async #check(stream: StreamProvisioner): Promise<void> {
    try {
      await stream.ensure();
    } catch (error) {
      if (this.#context.settings.create || !denialIn(error)) throw error;
    }
  }

  /** Pulls and acknowledgements have no reply that could fail, so their denials show only here. */
  #endAtDenials(): void {
    const { status, endpoint, settings } = this.#context;
    const ours = this.#consumers.map(({ provisioner }) => `.${settings.stream}.${provisioner.names.name}.`);
    status.denials$.subscribe((denial) => {
      if (denial.operation === 'publish' && ours.some((part) => `${denial.subject}.`.includes(part)))
        loseServer(endpoint, describeDenial(denial), denial);
    });
  }
}
