import type { JetStreamClient } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/nats-core';
import { Observable, type Subscriber } from 'rxjs';
import type { Answer } from '../bridge/index.js';
import { Queue } from '../support/queue.js';
import { printable } from '../support/text.js';
import { refusalOf } from './faults.js';
import { headersOf, type Packet } from './messages.js';

/** How many messages may be on their way at once. */
const WINDOW = 256;

/** The headers of a message, as names and values. */
export type Headers = readonly (readonly [string, string])[];

interface Job {
  readonly packet: Packet;
  readonly headers: Headers;
  readonly answer: (answer: Answer) => void;
}

/** Stores messages in order. What a fault has left unconfirmed goes first in the next run, under the same id. */
export class Publisher {
  readonly #connection: NatsConnection;
  readonly #client: JetStreamClient;
  readonly #waiting = new Queue<Job>();
  readonly #sent = new Set<Job>();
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
  store(packet: Packet, headers: Headers): Promise<Answer> {
    return new Promise((answer) => {
      this.#waiting.push({ packet, headers, answer });
      this.#sendMore();
    });
  }

  #pause(): void {
    this.#run = undefined;
    for (const job of [...this.#sent, ...this.#waiting.takeAll()]) this.#waiting.push(job);
    this.#sent.clear();
  }

  #sendMore(): void {
    while (this.#run && this.#sent.size < this.#window && this.#waiting.size > 0) {
      void this.#send(this.#waiting.take(), this.#run);
    }
  }

  async #send(job: Job, run: Subscriber<never>): Promise<void> {
    const { subject, data, id } = job.packet;
    let problem;
    this.#sent.add(job);
    try {
      await this.#client.publish(subject, data, { msgID: printable(id), headers: headersOf(job.headers) });
    } catch (error) {
      problem = refusalOf(error, data.length, this.#connection);
      if (!problem) return run.error(error);
    }
    if (run !== this.#run) return;
    if (!problem) this.#window = WINDOW;
    this.#sent.delete(job);
    job.answer({ problem });
    this.#sendMore();
  }
}
