import { eventGroup, eventType, payload } from 'rx-jeve';
import type { CastState } from './cast-state';

/** What the visitor fires. Its payload is a running number. */
export const fired = eventType('fired', payload<number>());

/** Sent by the header on the application's bus, and inherited by each route's. */
export const signedOut = eventType('signedOut');

/** Dispatched once on each new bus. */
export const opened = eventType('opened');

export const search = eventGroup('search', { typed: payload<string>(), found: payload<string[]>() });

export const cast = eventGroup('cast', {
  asked: payload(),
  changed: payload<Partial<CastState>>(),
});

export const primes = eventGroup('primes', {
  requested: payload<number>(),
  counted: payload<{ count: number; where: string }>(),
});
