import { fromEvent } from 'rxjs';
import { Liveness } from '../protocol/liveness.js';
import { type PortAdapter, tellOfEnd } from '../protocol/port-adapter.js';
import type { WebPort } from './browser-port.js';
import { onMessage } from './on-message.js';

/** How long no message must have come from a Deno worker that has thrown, for the last one to be in. */
const SILENCE_MS = 10;

/** Whether this is Bun or Deno. Their workers have a browser's interface, but end when they throw, as Node's do. */
export const isBunOrDeno = (): boolean => 'Bun' in globalThis || 'Deno' in globalThis;

/** A worker's last messages may follow its `error`. Bun then fires `close`, and Deno fires nothing. */
export function adaptBunOrDenoPort(
  port: WebPort & { readonly threadId?: number },
): Pick<PortAdapter, 'listen' | 'liveness'> {
  return {
    liveness: Liveness.ifAvailable(),
    listen(events) {
      let crash: { readonly error: unknown } | undefined;
      let timer: ReturnType<typeof setTimeout> | undefined;
      let hasHeard = false;
      const listening = onMessage(port, ({ data }) => {
        hasHeard = true;
        events.hear(data);
      });
      const gone = (): void => tellOfEnd(events, crash);
      const awaitSilence = (): void => {
        hasHeard = false;
        timer = setTimeout(() => (hasHeard ? awaitSilence() : gone()), SILENCE_MS);
      };
      const onError = (event: ErrorEvent): void => {
        // Deno would end this thread too.
        event.preventDefault();
        if (crash) return;
        crash = { error: event.error ?? new Error(event.message) };
        if ('Deno' in globalThis) awaitSilence();
      };
      // A worker's `self` would hear of its own errors.
      if (port !== globalThis) {
        listening.add(fromEvent<ErrorEvent>(port, 'error').subscribe(onError));
        // In a microtask, behind the acknowledgements that came last.
        listening.add(fromEvent(port, 'close').subscribe(() => void Promise.resolve().then(gone)));
        listening.add(() => clearTimeout(timer));
      }
      port.start?.();
      if (port.threadId === -1) gone();
      return listening;
    },
  };
}
