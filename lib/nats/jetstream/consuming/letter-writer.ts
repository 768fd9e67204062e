import { firstValueFrom, map, ReplaySubject, takeUntil, timer } from 'rxjs';
import type { Problem } from '../../../bridge/index.js';
import { errorOf, type LetterInfo, writeLetter } from '../../format/dead-letter.js';
import { defaultDelay } from './backoff.js';
import type { Context } from '../context.js';
import type { Publisher } from '../publisher.js';
import type { StreamMessage } from './stream-message.js';

/** How many events that the server will not deliver again may wait here for their letter to be stored. */
const MAX_RESCUES = 256;

/** Why an event is given up that has used up its deliveries without failing here. */
export const UNFINISHED: Problem = {
  code: 'disconnected',
  reason: 'no attempt was finished. It may crash or block the instances that handle it.',
};

/** What a letter is made of. */
export type Undeliverable = Pick<StreamMessage, 'data' | 'headers' | 'sequence' | 'timestamp' | 'attempt'>;

/** Stores the dead letters of one type. Nothing here rejects. */
export class LetterWriter {
  readonly #context: Context;
  readonly #publisher: Publisher;
  readonly #type: string;
  /** The sequences whose letter it keeps trying to store. */
  readonly #rescues = new Set<number>();
  readonly #closed = new ReplaySubject<void>(1);

  constructor(context: Context, publisher: Publisher, type: string) {
    this.#context = context;
    this.#publisher = publisher;
    this.#type = type;
  }

  /** Returns whether the letter is stored, and reports it if not. */
  async store(message: Undeliverable, problem: Problem): Promise<boolean> {
    const { endpoint, settings } = this.#context;
    const { sequence, attempt: attempts } = message;
    const info: LetterInfo = { group: settings.group!, type: this.#type, sequence, attempts, error: errorOf(problem) };
    const store = async (info: LetterInfo) =>
      (await this.#publisher.store(...writeLetter(settings.stream, message, info))).problem;
    const refusal = (await store(info)) && (await store({ ...info, empty: true }));
    if (!refusal) return true;
    const reason = `its dead letter cannot be stored yet: ${refusal.reason} It is message ${sequence} of ${settings.stream}.`;
    endpoint.report({ ...refusal, reason }, this.#type);
    return false;
  }

  /** Reports that an event has become a dead letter. */
  announce(problem: Problem): void {
    const { endpoint, settings } = this.#context;
    const reason = `it is now a dead letter of ${settings.group}, which deadLetters() lists: ${errorOf(problem).message}`;
    endpoint.report({ ...problem, reason }, this.#type);
  }

  isRescuing(sequence: number): boolean {
    return this.#rescues.has(sequence);
  }

  /** For an event that the server will not deliver again: tries until the letter is stored, or the bridge closes. */
  async rescue(message: Undeliverable, problem: Problem): Promise<void> {
    if (this.#rescues.size >= MAX_RESCUES) return;
    this.#rescues.add(message.sequence);
    for (let tries = 1; await this.#wait(defaultDelay(tries)); tries++) {
      if (!(await this.store(message, problem))) continue;
      this.announce(problem);
      break;
    }
    this.#rescues.delete(message.sequence);
  }

  close(): void {
    this.#closed.next();
  }

  /** Resolves with false as soon as it is closed. */
  #wait(milliseconds: number): Promise<boolean> {
    const waited$ = timer(milliseconds).pipe(map(() => true));
    return firstValueFrom(waited$.pipe(takeUntil(this.#closed)), { defaultValue: false });
  }
}
