import { fromEvent } from 'rxjs';
import { checkOptions, isFunction, rejectArgument } from '../support/check.js';
import { outsideZone } from '../support/zone.js';
import { converseOver, type TransferOptions } from './conversation.js';
import type { Message } from './protocol.js';
import type { Transport } from './transport.js';

/** No event tells of a window that was closed or an iframe that was removed, so `closed` is read this often. */
const LOOK_MS = 250;

/** What is needed of a window. */
type FarWindow = { readonly closed: boolean; postMessage(message: never, targetOrigin: string): void };

function readableOriginOf(far: Window): string | undefined {
  // Only the prototype of a foreign window is hidden without a throw, which would be slow for each message.
  return Object.getPrototypeOf(far) === null ? undefined : far.origin;
}

/** A page that is being replaced has no window left when its goodbye arrives. The session id in it must prove it. */
const isLastWord = ({ source, data }: MessageEvent): boolean =>
  source === null && (data as Partial<Message> | null)?.kind === 'bye';

function isOrigin(origin: unknown): boolean {
  try {
    return new URL(origin as string).origin === origin;
  } catch {
    return false;
  }
}

/**
 * A transport with answers, to an iframe's `contentWindow`, its `parent`, or a popup. Only messages from that window
 * with exactly that `origin` count. The window is not told why a listener failed. After a reload it connects again.
 */
export function overWindow(
  window: FarWindow | null,
  options: TransferOptions & { /** The far window's, such as `https://example.com`. */ readonly origin: string },
): Transport<unknown> {
  const { origin, transfer } = checkOptions(options);
  if (!isFunction(window?.postMessage)) {
    rejectArgument('window', 'a window', window, 'An iframe has its contentWindow once it is in the document.');
  }
  if (!isOrigin(origin)) {
    rejectArgument(
      'origin',
      "the far window's exact origin, such as 'https://example.com'",
      origin,
      "It has no path, and '*' would let any site in.",
    );
  }
  const far = window as Window;
  return converseOver({
    target: far,
    isWindow: true,
    transfer,
    post(message, moved) {
      // An iframe that has not loaded yet will say hello itself, and posting to it would put an error on the console.
      if ((readableOriginOf(far) ?? origin) === origin) far.postMessage(message, origin, moved as Transferable[]);
    },
    listen(hear, endpoint) {
      const look = (): void => void (far.closed && endpoint.end('the far window was closed before it answered.'));
      const looking = outsideZone(() => setInterval(look, LOOK_MS));
      const listening = fromEvent<MessageEvent>(globalThis, 'message').subscribe((message) => {
        if (message.origin === origin && (message.source === far || isLastWord(message))) hear(message.data);
      });
      listening.add(() => clearInterval(looking));
      return listening;
    },
  });
}
