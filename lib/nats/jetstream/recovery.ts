import { EMPTY, type Observable, timer } from 'rxjs';
import {
  denialIn,
  describeDenial,
  hasNoJetStream,
  isRefusal,
  isUnanswered,
  messageOf,
  MissingError,
  SetupError,
} from '../errors.js';
import { loseServer } from '../lose-server.js';
import type { Context } from './context.js';

const RETRY_MS = 500;
/** A fault that lasts is reported this often. */
const REPEAT_MS = 60_000;

/** Decides what follows a fault: the end of the bridge, or a report and another try. */
export class Recovery {
  readonly #context: Context;
  /** When each reason was last reported. */
  readonly #reported = new Map<string, number>();

  constructor(context: Context) {
    this.#context = context;
  }

  /**
   * Returns when to try again.
   *
   * @param part - What has failed, such as `the stream orders`.
   * @param hasRun - Whether that has worked before. Its set-up was right then, so an operator may be changing it.
   */
  after(fault: unknown, part: string, hasRun: boolean): Observable<unknown> {
    const denial = denialIn(fault);
    const lasting = denial ? describeDenial(denial) : !hasRun && this.#describeLasting(fault, part);
    if (lasting) {
      loseServer(this.#context.endpoint, lasting, fault);
      return EMPTY;
    }
    const isExplained = fault instanceof MissingError || fault instanceof SetupError;
    const why = isUnanswered(fault) ? 'it is missing or does not answer' : messageOf(fault).replace(/\.$/, '');
    const sequel = "Events wait, as far as the stream's retention keeps them, and the bridge tries again.";
    this.#report(`${isExplained ? why : `${part} is not available: ${why}`}. ${sequel}`, fault);
    return timer(RETRY_MS);
  }

  #describeLasting(fault: unknown, part: string): string | undefined {
    const { connection, settings } = this.#context;
    if (fault instanceof SetupError) return fault.message;
    if (hasNoJetStream(fault, connection, settings.domain)) {
      return 'JetStream is not enabled for this server or account. Start nats-server with -js.';
    }
    return isRefusal(fault) ? `JetStream refused to set up ${part}: ${messageOf(fault)}.` : undefined;
  }

  #report(reason: string, cause: unknown): void {
    const { connection, endpoint } = this.#context;
    for (const [earlier, time] of this.#reported) if (Date.now() - time > REPEAT_MS) this.#reported.delete(earlier);
    if (connection.isClosed() || connection.isDraining() || this.#reported.has(reason)) return;
    this.#reported.set(reason, Date.now());
    endpoint.report({ code: 'disconnected', reason, cause });
  }
}
