import { respond } from 'rx-jeve';
import { Observable } from 'rxjs';
import { ping } from './fixtures.js';

/** The ways to register a handler that does work. */
export const REGISTER = {
  on: (events, handler, type = ping) => events.on(type, handler, { concurrency: 'switch' }),
  respond: (events, handler, type = ping) => respond(events, type, handler, { concurrency: 'switch' }),
};

/** Subscribes as an operator does whose own subscriber has just left. */
export const subscribeTooLate = (source) =>
  new Observable((subscriber) => (subscriber.unsubscribe(), source.subscribe(subscriber))).subscribe();
