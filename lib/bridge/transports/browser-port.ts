import { fromEvent } from 'rxjs';
import { withAdvice } from '../../support/dev.js';
import { Liveness } from '../protocol/liveness.js';
import type { PortAdapter } from '../protocol/port-adapter.js';
import { onMessage } from './on-message.js';

/** A `Worker`, a worker's `self` or a `MessagePort` of the web platform. */
export type WebPort = EventTarget & { start?(): void };

/** A browser has no event for the death of a worker, which only its lock shows. */
export function adaptBrowserPort(port: WebPort): Pick<PortAdapter, 'listen' | 'liveness'> {
  return {
    liveness: Liveness.ifAvailable(),
    listen(events) {
      const listening = onMessage(port, ({ data }) => events.hear(data));
      // A script that throws gives an `ErrorEvent`, and its worker lives on. One that does not load gives a plain event.
      const onError = (cause: Event): void => {
        if (!('message' in cause))
          return events.gone(withAdvice("the worker's script did not load.", 'Check its URL.'), cause);
        const reason = `the worker threw before it made its bridge, for which events go on waiting: ${String(cause.message)}`;
        events.trouble({ code: 'remote', reason, cause });
      };
      // A worker's `self` would hear of its own errors.
      if (port !== globalThis) listening.add(fromEvent(port, 'error').subscribe(onError));
      port.start?.();
      return listening;
    },
  };
}
