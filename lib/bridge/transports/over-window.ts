import { checkOptions, isFunction, rejectArgument } from '../../support/check.js';
import { DEV, withAdvice } from '../../support/dev.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';
import { outsideZone } from '../../support/zone.js';
import type { Message } from '../protocol/messages.js';
import type { PortOptions } from '../protocol/port-adapter.js';
import { transportOver } from '../protocol/port-connection.js';
import type { Transport } from '../transport.js';
import { onMessage } from './on-message.js';

/** No event tells of a window that was closed or an iframe that was removed, so `closed` is read this often. */
const LOOK_MS = 250;

/** What is needed of a window. */
type FarWindow = { readonly closed: boolean; postMessage(message: never, targetOrigin: string): void };

function readableOriginOf(far: Window): string | undefined {
  // Only the prototype of a foreign window is hidden without a throw, which would be slow for each message.
  return Object.getPrototypeOf(far) === null ? undefined : far.origin;
}

/** A page that is being replaced has no window left when its last messages arrive. Their session id must prove them. */
function isFromLeavingPage({ source, data }: MessageEvent): boolean {
  const kind = source === null && (data as Partial<Message> | null)?.kind;
  return kind === 'bye' || kind === 'events';
}

function isOrigin(origin: unknown): boolean {
  try {
    return new URL(origin as string).origin === origin;
  } catch {
    return false;
  }
}

/**
 * A transport with answers, to an iframe's `contentWindow`, its `parent`, or a popup. Only messages from that window
 * with exactly that `origin` count. The window does not learn why a listener failed. After a reload it connects again.
 */
export function overWindow(
  window: FarWindow | null,
  options: PortOptions & { /** The far window's, such as `https://example.com`. */ readonly origin: string },
): Transport<unknown> {
  const { origin, transfer, reconnect } = checkOptions(options);
  if (DEV) warnOfUnknownOptions(options, ['origin', 'transfer', 'reconnect']);
  if (!isFunction(window?.postMessage)) {
    rejectArgument('window', window, 'a window', 'An iframe has its contentWindow once it is in the document.');
  }
  if (!isOrigin(origin)) {
    rejectArgument(
      'origin',
      origin,
      "the far window's exact origin, such as 'https://example.com'",
      "It has no path, and '*' would let any site in.",
    );
  }
  const far = window as Window;
  return transportOver({
    target: far,
    isWindow: true,
    transfer,
    reconnect,
    post(message, moved) {
      // An iframe that has not loaded yet will say hello itself, and posting to it would put an error on the console.
      if ((readableOriginOf(far) ?? origin) === origin) far.postMessage(message, origin, moved as Transferable[]);
    },
    listen(events) {
      const look = (): void => void (far.closed && events.gone('the far window was closed before it answered.'));
      const looking = outsideZone(() => setInterval(look, LOOK_MS));
      const strangers = new Set<string>();
      const hear = (message: MessageEvent): void => {
        if (message.origin === origin) return events.hear(message.data);
        if (strangers.has(message.origin)) return;
        strangers.add(message.origin);
        const reason = withAdvice(
          `the far window greets from ${message.origin}, and the option origin is ${origin}.`,
          'Correct one.',
        );
        events.trouble({ code: 'invalid', reason });
      };
      const isFar = (message: MessageEvent) =>
        message.source === far || (message.origin === origin && isFromLeavingPage(message));
      const listening = onMessage(globalThis, hear, isFar);
      listening.add(() => clearInterval(looking));
      return listening;
    },
  });
}
