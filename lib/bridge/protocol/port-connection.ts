import { Subscription } from 'rxjs';
import type { PayloadEvent } from '../../index.js';
import { checkFlag, checkFunction, reject } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { warn } from '../../support/log.js';
import { runAll } from '../../support/run-all.js';
import { shared } from '../../support/shared.js';
import { outsideZone } from '../../support/zone.js';
import { randomId } from '../identity.js';
import type { Answer, Connection, Endpoint, Envelope, Transport } from '../transport.js';
import { Finishing } from './finishing.js';
import { type Message, readerFor, seal } from './messages.js';
import { pack, type Packet } from './packet.js';
import { watchPage } from './page-lifecycle.js';
import type { PortAdapter } from './port-adapter.js';
import { Session } from './session.js';

/** How long the last events of a page may take after its goodbye, where no lock says when it is gone. */
const UNLOAD_MS = 500;
/** How long a far side that has made a new bridge may take to answer. */
const HANDSHAKE_MS = 100;
/** How long a worker may take to make its bridge without a warning. */
const START_UP_MS = 10_000;

const inUse = /* @__PURE__ */ shared('ports in use', () => new WeakSet<object>());
/** The ports whose far bridge has closed at our goodbye. */
const abandoned = new WeakSet<object>();

/** The transport for two sides that answer each other. */
export function transportOver(adapter: PortAdapter): Transport<Packet> {
  if (adapter.transfer !== undefined) checkFunction(adapter.transfer, 'transfer');
  checkFlag(adapter.reconnect, 'reconnect');
  return { connect: (endpoint) => new PortConnection(adapter, endpoint) };
}

/** The handshake. It finds the far side, whichever starts first, and starts afresh when either is reloaded or comes back. */
class PortConnection implements Connection<Packet> {
  readonly #adapter: PortAdapter;
  readonly #endpoint: Endpoint;
  readonly #listening = new Subscription();
  /** Holds the locks of our sessions. */
  readonly #lifetime = new AbortController();
  /** Absent until the lock is held. */
  #id: string | undefined;
  #session: Session | undefined;
  /** Present during a session with a far side whose release knows of it. */
  finishing: Finishing | undefined;
  /** That of a far side which has said goodbye, and whose last events may still come. */
  #departed: Session | undefined;
  /** Present while the far side's lock is watched. */
  #watch: AbortController | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** The bridge that has last greeted us. */
  #far: { readonly id: string; readonly reconnects: boolean; hasLeft?: true } | undefined;

  constructor(adapter: PortAdapter, endpoint: Endpoint) {
    if (inUse.has(adapter.target))
      reject('this port or window has a bridge already.', 'Give that one all types, or close it.');
    inUse.add(adapter.target);
    this.#adapter = adapter;
    this.#endpoint = endpoint;
    const read = readerFor(endpoint);
    this.#listening.add(
      adapter.listen({
        hear: (data) => this.#hear(read(data)),
        gone: (reason, cause) => {
          // A pool's bridge stays open, so only this tells the events of one worker why they fail.
          this.#session?.end(reason, cause);
          this.#lose(reason, cause);
        },
        trouble: (problem) => void (this.#session ?? endpoint.report(problem)),
        exiting: () => this.#session?.flush(),
      }),
    );
    this.#listening.add(
      watchPage(
        (why) => this.#sayGoodbye(why),
        () => this.#startAfresh(),
      ),
    );
    if (abandoned.delete(adapter.target)) this.#after(HANDSHAKE_MS, warnOfClosedFarSide);
    else if (adapter.isWorker) this.#watchStartUp();
    void this.#greet();
  }

  pack(envelope: Envelope, event: PayloadEvent, isSentNow?: boolean): Packet {
    return pack(envelope, [...(this.#adapter.transfer?.(event) ?? [])], isSentNow, this.#endpoint);
  }

  send(packet: Packet): Promise<Answer | void> {
    return this.#session!.send(packet);
  }

  cancel(packet: Packet): void {
    this.#session?.cancel(packet, false);
  }

  abandon(packet: Packet): void {
    this.#session?.cancel(packet, true);
  }

  close(): void {
    const { target } = this.#adapter;
    if (this.#far && !this.#far.reconnects && !this.#far.hasLeft) abandoned.add(target);
    runAll([() => this.#sayGoodbye('closed'), () => this.#release()]);
  }

  #release(): void {
    this.#id = undefined;
    this.#lifetime.abort();
    this.#endSession('the far side ended before it answered.');
    this.#stopWatching();
    this.#adapter.keepAlive?.(true);
    this.#listening.unsubscribe();
    inUse.delete(this.#adapter.target);
  }

  #watchStartUp(): void {
    // The second timer lets in a greeting that has waited while this thread was busy.
    this.#after(START_UP_MS, () => this.#after(HANDSHAKE_MS, warnOfSilentWorker));
    // It must not keep Node alive for a worker that the user has unreferenced.
    (this.#timer as { unref?(): void }).unref?.();
  }

  async #greet(): Promise<void> {
    const from = randomId();
    const { liveness, reconnect } = this.#adapter;
    const { signal } = this.#lifetime;
    if (liveness) await liveness.hold(from, signal);
    if (signal.aborted) return;
    this.#id = from;
    this.#post({ kind: 'hello', from, reconnects: reconnect === true });
  }

  /** A page goes on sending after this, since its other listeners of `pagehide` may still dispatch. */
  #sayGoodbye(why: 'closed' | 'unloaded' | 'hidden'): void {
    this.#session?.flush();
    if (this.#id) this.#post({ kind: 'bye', from: this.#id, why, keepsLock: true, next: this.#session?.expected });
  }

  #startAfresh(): void {
    this.#id = undefined;
    this.#endSession('this page was left before the answer came.');
    void this.#greet();
  }

  #hear(message: Message | undefined): void {
    if (!message || !this.#id) return;
    if (message.kind === 'hello') void this.#answerHello(message);
    else if (message.kind === 'bye') this.#hearGoodbye(message);
    else if (message.kind === 'finish' || message.kind === 'finished') this.finishing?.hear(message);
    else if (message.kind !== 'welcome') (this.#session ?? this.#departed)?.hear(message);
    else if (message.to === this.#id && message.from !== this.#session?.peer.id) this.#meet(message);
  }

  async #answerHello({ from, reconnects }: Message & { kind: 'hello' }): Promise<void> {
    const { liveness } = this.#adapter;
    if (!this.#session) {
      this.#far = { id: from, reconnects: reconnects === true };
      this.#adapter.keepAlive?.(true);
    }
    this.#welcome(from, (await liveness?.sees(from)) ?? false);
  }

  #welcome(to: string, locked: boolean): void {
    const [from, { receives }, reconnects] = [this.#id, this.#endpoint, this.#adapter.reconnect === true];
    if (from) this.#post({ kind: 'welcome', from, to, receives, locked, reconnects, cancels: true, finishes: true });
  }

  #meet({ from: id, to: ownId, receives, locked, reconnects, cancels, finishes }: Message & { kind: 'welcome' }): void {
    const { isWindow, liveness } = this.#adapter;
    const post = (message: Message, transfer?: readonly object[]) => this.#post(message, transfer);
    if (this.#session) this.#endpoint.forgetPeer?.();
    this.#endSession('the far side started afresh before it answered.');
    this.#stopWatching();
    this.#far = { id, reconnects: reconnects === true };
    const peer = { id, ownId, isTrusted: !isWindow, cancels: cancels === true, post };
    this.#session = new Session(peer, this.#endpoint);
    if (finishes === true) this.finishing = new Finishing(peer, () => this.#finishWork());
    this.#departed = undefined;
    this.#welcome(id, locked);
    if (locked && liveness) {
      this.#watch = new AbortController();
      liveness.watch(id, this.#watch.signal, () => this.#lose('the far side died before it answered.'));
    }
    this.#endpoint.open(receives);
  }

  async #finishWork(): Promise<void> {
    await this.#endpoint.finishWork?.();
    await this.#adapter.flushOutput?.();
  }

  #hearGoodbye({ from, why, keepsLock, next }: Message & { kind: 'bye' }): void {
    const { isWindow, reconnect } = this.#adapter;
    if (from !== this.#far?.id) return;
    this.#far.hasLeft = true;
    // It has closed before we met. Another may follow it, but that is no reason for a worker to stay.
    if (!this.#session) return this.#adapter.keepAlive?.(reconnect === true);

    if (why !== 'hidden') this.#endpoint.forgetPeer?.();
    if (why === 'closed' && Number.isInteger(next)) this.#session.hearClosing(next!);
    const end = (): void => this.#endpoint.end('the far side closed before it answered.');
    if (reconnect || why === 'hidden' || (why === 'unloaded' && isWindow)) {
      if (reconnect || keepsLock !== true) this.#stopWatching();
      this.#departed = this.#session;
      this.#endSession(
        why === 'closed' ? 'the far side closed before it answered.' : 'the far page was left before it answered.',
      );
    } else if (why === 'closed') {
      // Answers that have just come are passed on in a microtask, which must be first.
      void Promise.resolve().then(end);
    } else if (!this.#watch) {
      this.#after(UNLOAD_MS, end);
    }
  }

  /** A shared worker sees tabs come and go, so it is told of a death but need not fail what follows. */
  #lose(reason: string, cause?: unknown): void {
    const endpoint = this.#endpoint;
    if (this.#far?.hasLeft && cause === undefined) endpoint.end(reason);
    else if (endpoint.fail && !('onconnect' in globalThis)) endpoint.fail(reason, cause);
    else endpoint.end(reason, cause ?? new Error(reason));
  }

  #endSession(reason: string): void {
    const session = this.#session;
    if (!session) return;
    this.#session = undefined;
    session.end(reason);
    this.finishing?.end();
    this.finishing = undefined;
    this.#endpoint.suspend();
  }

  #stopWatching(): void {
    this.#watch?.abort();
    this.#watch = undefined;
    clearTimeout(this.#timer);
  }

  #after(milliseconds: number, work: () => void): void {
    clearTimeout(this.#timer);
    this.#timer = outsideZone(() => setTimeout(work, milliseconds));
  }

  #post(message: Message, transfer: readonly object[] = []): void {
    this.#adapter.post(seal(message), transfer);
  }
}

function warnOfSilentWorker(): void {
  warn(
    'a worker has made no bridge after ten seconds, and events go on waiting for it.',
    'Check that its script reaches bridge(), and that its start-up neither rejects nor calls close().',
  );
}

function warnOfClosedFarSide(): void {
  warn(
    'this port or window had a bridge before, at whose goodbye the far one closed.',
    DEV &&
      'Unless the far side makes a new bridge, events will wait for ever. ' +
        'Give its overPort or overWindow the option reconnect: true.',
  );
}
