import type { JetStreamClient } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/nats-core';
import { Observable, type Subscriber } from 'rxjs';
import type { Answer } from '../../bridge/index.js';
import { Queue, takeAll } from '../../support/queue.js';
import { printable } from '../../support/text.js';
import { refusalOf } from '../errors.js';
import { type Headers, headersOf, type OutgoingMessage } from '../format/messages.js';

/** How many messages may be on their way at once. */
const WINDOW = 256;

interface Publication {
  readonly packet: OutgoingMessage;
  readonly headers: Headers;
  readonly answer: (answer: Answer) => void;
}

/** Stores messages in order. What a fault has left unconfirmed goes first in the next run, under the same id. */
export class Publisher {
  /** Whether a stream has ever taken a message. */
  hasStored = false;
  readonly #connection: NatsConnection;
  readonly #client: JetStreamClient;
  readonly #waiting = new Queue<Publication>();
  readonly #sent = new Set<Publication>();
  readonly #cancelled = new WeakSet<OutgoingMessage>();
  #run: Subscriber<never> | undefined;
  #window = 0;

  /** Publishes while it is subscribed to. It errors at a fault that may pass. */
  readonly run$ = new Observable<never>((run) => {
    this.#run = run;
    // One message tests the way, so that a stream which is just coming up cannot miss it and store the next.
    this.#window = 1;
    this.#sendMore();
    return () => this.#pause();
  });

  constructor(connection: NatsConnection, client: JetStreamClient) {
    this.#connection = connection;
    this.#client = client;
  }

  /** Resolves when the message is stored, or refused for good. */
  store(packet: OutgoingMessage, headers: Headers): Promise<Answer> {
    return new Promise((answer) => {
      this.#waiting.push({ packet, headers, answer });
      this.#sendMore();
    });
  }

  /** Does not store a message that still waits. One that may be on its way is beyond recall. */
  cancel(packet: OutgoingMessage): void {
    this.#cancelled.add(packet);
  }

  #pause(): void {
    this.#run = undefined;
    for (const publication of [...this.#sent, ...takeAll(this.#waiting)]) this.#waiting.push(publication);
    this.#sent.clear();
  }

  #sendMore(): void {
    while (this.#run && this.#sent.size < this.#window && this.#waiting.size > 0) {
      const next = this.#waiting.take();
      if (this.#cancelled.has(next.packet)) next.answer({ undone: 'cancelled' });
      else void this.#send(next, this.#run);
    }
  }

  async #send(publication: Publication, run: Subscriber<never>): Promise<void> {
    const { subject, data, id } = publication.packet;
    let problem;
    this.#sent.add(publication);
    try {
      await this.#client.publish(subject, data, { msgID: printable(id), headers: headersOf(publication.headers) });
    } catch (error) {
      problem = refusalOf(error, data.length, this.#connection);
      if (!problem) return run.error(error);
    }
    if (run !== this.#run) return;
    if (!problem) this.#window = WINDOW;
    this.hasStored ||= !problem;
    this.#sent.delete(publication);
    publication.answer({ problem });
    this.#sendMore();
  }
}
