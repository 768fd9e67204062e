// The worker of the pool's scenarios, in all five runtimes. Its options come as JSON, in `workerData` or as its name.
import { eventType, pipeEvents, request, respond } from 'rx-jeve';
import { overPort } from 'rx-jeve/bridge';
import { bufferCount, concatMap, map, mergeWith, NEVER, pipe } from 'rxjs';
import { asked, reply, serve, shared, sleep } from './far-side.js';

const threads = globalThis.process?.getBuiltinModule('node:worker_threads');
const { delay = 0, startUp } = JSON.parse(threads?.workerData ?? globalThis.name);
const exit = () => (globalThis.close ? globalThis.close() : process.exit(1));
const row = eventType('row');
const never = () => new Promise(() => {});

function fail(message) {
  throw new RangeError(message);
}

const AFTER_BUFFER = {
  send: () => map((rows) => reply(rows)),
  sendSlowly: () => concatMap((rows) => sleep(1300).then(() => reply(rows))),
  ask: () =>
    pipe(
      concatMap((rows) => request(events, shared({ rows }), asked)),
      map((answer) => reply(answer)),
    ),
  hang: () =>
    pipe(
      map((rows) => reply(rows)),
      mergeWith(NEVER),
    ),
  feedItself: () => map(() => row('again')),
  exit: () => concatMap(() => (exit(), never())),
};

/** What a request can name, beside the actions of `serve`. */
const ACTIONS = {
  exit: () => (exit(), never()),
  /** Sends some replies, and throws outside any listener. */
  crash({ payload: { value: length = 0 } }) {
    setTimeout(() => {
      for (let index = 0; index < length; index++) events.dispatch(reply(index));
      void Promise.resolve().then(() => fail('fatal'));
    });
    return never();
  },
  exhaustMemory() {
    for (const kept = []; ;) kept.push(new Array(100_000).fill(0));
  },
  refuse: () => Promise.reject(Object.assign(new RangeError('refused'), { statusCode: 422 })),
  sleep: ({ payload }) => sleep(payload.value),
  async spinLater({ payload }) {
    events.dispatch(reply('started'));
    await sleep(payload.value);
    for (const end = Date.now() + 5000; Date.now() < end;);
  },
  async endLater({ payload }) {
    events.dispatch(reply('started'));
    await sleep(payload.value);
    events.dispatch(reply('ended'));
  },
  /** Buffers a row. The first also adds the pipeline, whose step `after` the buffer it names. */
  row({ payload: { value, after = 'send' } }) {
    if (events.listenerCount(row) === 0)
      pipeEvents(
        events,
        row,
        pipe(
          map(({ payload }) => payload),
          bufferCount(4),
          AFTER_BUFFER[after](),
        ),
      );
    events.dispatch(row(value));
  },
  beat: ({ payload }) => void setInterval(() => events.dispatch(reply('beat')), payload.value),
  log({ payload }) {
    for (let line = 0; line < payload.value; line++) console[line % 2 ? 'error' : 'log'](`line ${line}`);
  },
  type: ({ payload }) => events.dispatch(reply(payload.value.constructor.name)),
};

let events;

function start() {
  ({ events } = serve(overPort(globalThis.self ?? threads.parentPort), ACTIONS));
  respond(events, shared, (event) => ACTIONS[event.payload.do](event));
}

const START_UPS = {
  throws: () => fail('broken script'),
  rejects: () => void sleep(0).then(() => fail('broken script')),
  exits: exit,
  throwsFromTimer() {
    setTimeout(() => fail('stray timer'));
    setTimeout(start, delay);
  },
};

if (startUp) START_UPS[startUp]();
else setTimeout(start, delay);
