import { fromEvent, type Subscription } from 'rxjs';
import { captureZone, outsideZone } from '../../support/zone.js';
import { isSealed } from '../protocol/messages.js';

/** Passes on our own messages. Under zone.js only those enter the zone, so that no other causes a change detection. */
export function onMessage(
  target: EventTarget,
  hear: (message: MessageEvent) => void,
  accepts: (message: MessageEvent) => boolean = () => true,
): Subscription {
  const inZone = captureZone();
  return outsideZone(() =>
    fromEvent<MessageEvent>(target, 'message').subscribe((message) => {
      if (accepts(message) && isSealed(message.data)) inZone(() => hear(message));
    }),
  );
}
