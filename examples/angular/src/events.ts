import { eventType } from 'rx-jeve';

/** What the visitor fires. Its payload is a running number. */
export const fired = eventType<number>('fired');

/** Dispatched once on each new bus. */
export const opened = eventType('opened');
