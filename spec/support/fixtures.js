import { BusEvent, eventType, listenerClass } from 'rx-jeve';

export const Users = listenerClass('Users');
export const Orders = listenerClass('Orders');
export const ping = eventType('ping');
export const pong = eventType('pong');

export class UserEvent extends BusEvent {
  constructor(name) {
    super('spec', Users);
    this.name = name;
  }
}

export class UserAdded extends UserEvent {
  defaultDispatch(dispatcher, options) {
    dispatcher.dispatch(this, 'added', options);
  }
}

/** Subscribes, and returns a live log: the values, then '|' on completion or `{ error }`. */
export function record(stream, select = (value) => value) {
  const log = [];
  stream.subscribe({
    next: (value) => log.push(select(value)),
    error: (error) => log.push({ error }),
    complete: () => log.push('|'),
  });
  return log;
}

export const payloadOf = (event) => event.payload;

/** The listeners of a class, in order. */
export const listOf = (store, token) => record(store.get(token)).slice(0, -1);

export const throwing = (error) => () => {
  throw error;
};

/** What `action` throws. Fails if it returns. */
export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('expected a throw');
}

/** What `promise` rejects with. Fails if it resolves. */
export const rejectionOf = (promise) => promise.then(throwing(new Error('expected a rejection')), (error) => error);

export const sleep = (milliseconds = 5) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Resolves when all that was dispatched before has been delivered. */
export const delivered = (events) => events.dispatchAsync(eventType('marker')());

export function deferred() {
  const result = {};
  result.promise = new Promise((resolve, reject) => Object.assign(result, { resolve, reject }));
  return result;
}

export const range = (length) => Array.from({ length }, (_, index) => index);

/** A settlement or a trace record in one line. */
export const summaryOf = ({ outcome, notifications }) =>
  `${outcome}: ${notifications.map((each) => `${each.name} ${each.outcome}`).join(', ')}`;

/** Whether the specs run on the production build, whose messages have no advice. */
export const isProduction = import.meta.resolve('rx-jeve').includes('/production/');

/** What only the full build gives, or else what the production build gives in its place. */
export const inFullBuild = (full, production = '') => (isProduction ? production : full);

/** A full message, or the start of one, as the build under test words it. */
export function worded(message) {
  if (!isProduction) return message;
  const [problem] = message.split(/(?<=\.) (?=[A-Z])/);
  return problem
    .replace(/ must be(.*, but is|.*)/, ' cannot be')
    .replace(/cannot be the event type .*/, 'cannot be a function.')
    .replace(/cannot be the listener class .*/, 'cannot be an object.');
}

/** Throws `error` at its first call, and is `later` after that. */
export function failingOnce(error, later = () => {}) {
  let hasFailed = false;
  return (...args) => {
    if (hasFailed) return later(...args);
    hasFailed = true;
    throw error;
  };
}
