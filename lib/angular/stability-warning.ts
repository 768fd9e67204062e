import type { Engine } from '../core/delivery/engine.js';
import { listenerName, unwrap } from '../core/events/listener-info.js';
import type { BusEvent } from '../index.js';
import { Warning } from '../support/log.js';
import { nameOf } from '../support/text.js';
import { outsideZone } from '../support/zone.js';

const SUSPECT_AFTER_MS = 10_000;

/** Warns once of each listener whose work for one event has held the application's stability for ten seconds. */
export function watchStability(engine: Engine): void {
  const warning = new Warning();
  const onPending = (listener: object, event: BusEvent): (() => void) => {
    const warn = (): void =>
      warning.once(
        unwrap(listener),
        `the work of the listener ${listenerName(listener)} for ${nameOf(event.listenerClass)} has kept ` +
          'the application from being stable for ten seconds, which holds up server rendering and hydration. If it is ' +
          'meant to last, give it the option background: true.',
      );
    const timer = outsideZone(() => setTimeout(warn, SUSPECT_AFTER_MS));
    (timer as { unref?(): void }).unref?.();
    const stop = (): void => {
      clearTimeout(timer);
      onClose.remove();
    };
    const onClose = engine.onClose.add(stop);
    if (engine.closed) stop();
    return stop;
  };
  engine.setHooks({ onPending });
}
