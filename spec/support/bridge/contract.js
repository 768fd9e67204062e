// What every transport must do. The cases run in Node and in a browser, against `far-side.js`.
import { expect } from 'chai';
import { dispatchSettled, EventProvider, PriorityListenerStore } from 'rx-jeve';
import { bridge, BridgeError } from 'rx-jeve/bridge';
import {
  asked,
  checked,
  probed,
  reply,
  request,
  result,
  shared,
  sleep,
  state,
  submitted,
  unheard,
  unwanted,
} from './far-side.js';

export async function until(condition, milliseconds = 15000) {
  for (const end = Date.now() + milliseconds; !(await condition()); await sleep(5)) {
    if (Date.now() > end) throw new Error(`still not so: ${condition}`);
  }
}

/** The near side: a provider with a bridge, and all that it hears. `prepare` runs before the bridge is made. */
export function nearSide(transport, { step = 'useSynchronousProvider', prepare, ...options } = {}) {
  const [failures, errors, replies, statuses] = [[], [], [], []];
  const choice = EventProvider.configure().store(new PriorityListenerStore());
  const events = choice[step]().create();
  events.setExceptionCallback((error) => failures.push(error));
  events.on(reply, ({ payload }) => void replies.push(payload));
  prepare?.(events);
  const send = [request, checked, shared, state, unwanted, asked, probed, submitted, unheard];
  const crossing = bridge(events, transport, { send, receive: [reply, shared, result], ...options });
  crossing.errors$.subscribe((error) => errors.push(error));
  crossing.status$.subscribe((status) => statuses.push(status));
  const ask = (action, value) => events.dispatchAsync(request({ do: action, value }));
  const echo = (value) => events.dispatch(request({ do: 'echo', value }));
  /** Resolves with the replies that come before that to a last request. */
  async function heard() {
    echo('end');
    await until(() => replies.includes('end'));
    return replies.splice(0).slice(0, -1);
  }
  return { events, crossing, failures, errors, replies, statuses, ask, echo, heard };
}

const codesOf = (errors) => errors.map((error) => (error instanceof BridgeError ? error.code : error));
export const range = (length) => [...Array(length).keys()];

/**
 * Each case gets `connect(options)`, which gives a near side with `kill()`, and the transport's traits. It runs if
 * the transport has the trait that it `needs`.
 */
export const CONTRACT = [
  {
    title: 'carries a burst there and back, in order, from before the far side is ready',
    async run(connect) {
      const { echo, heard, failures, statuses } = await connect();
      range(500).forEach(echo);
      expect([await heard(), failures, statuses.at(-1)]).to.deep.equal([range(500), [], 'open']);
    },
  },
  {
    title: 'captures the payload when it is told',
    async run(connect) {
      const { echo, heard, crossing } = await connect();
      const [small, large] = [{ list: [0] }, { list: range(100) }];
      for (const round of [1, 2]) {
        for (const value of [small, large]) (echo(value), (value.list[0] = round));
        await crossing.whenOpen();
      }
      expect((await heard()).map(({ list }) => list[0])).to.deep.equal([0, 0, 1, 1]);
    },
  },
  {
    title: 'fails a payload that cannot be sent alone, and names its type',
    async run(connect) {
      const { echo, heard, failures } = await connect();
      [1, { run() {} }, 2].forEach(echo);
      expect([await heard(), codesOf(failures)]).to.deep.equal([[1, 2], ['unsendable']]);
      expect(failures[0].message).to.include('request');
    },
  },
  {
    title: 'keeps the order across types around an asynchronous schema',
    needs: 'order',
    async run(connect) {
      const { events, echo, heard } = await connect();
      for (const delay of [40, 0]) (events.dispatch(checked(delay)), echo(delay));
      expect(await heard()).to.deep.equal(['checked 40', 40, 'checked 0', 0]);
    },
  },
  {
    title: 'lets nothing through that the schema refuses, reports it there, and goes on',
    async run(connect, { answers }) {
      const { events, replies, heard, failures } = await connect();
      await events.dispatchAsync(checked('text'));
      await until(() => replies.length > 0);
      const [report, ...others] = await heard();
      expect([report.code, others, codesOf(failures)]).to.deep.equal(['invalid', [], answers ? ['invalid'] : []]);
      expect(report.message).to.match(/checked.*payload: no number/);
    },
  },
  ...[
    'useSynchronousProvider',
    'useQueueProvider',
    'useAsapProvider',
    'useAsynchronousProvider',
    'useParallelProvider',
  ].map((step) => ({
    title: `has no echo of a type that goes both ways, after a listener has thrown: ${step}`,
    async run(connect) {
      const seen = [];
      const prepare = (events) => events.on(shared, ({ payload }) => seen.push(payload) && payload.fail());
      const { events, ask, replies, heard } = await connect({ step, prepare });
      events.dispatch(shared('near'));
      await ask('share', 'far');
      await until(() => seen.length === 2 && replies.length === 2);
      await sleep(50);
      expect(await heard()).to.have.members(['shared near', 'shared far']);
      expect(seen).to.deep.equal(['near', 'far']);
    },
  })),
  {
    title: 'is a listener, with a place in the order, that handled stops',
    async run(connect) {
      const { events, echo, heard } = await connect({ priority: 1 });
      events.on(request, (event) => (event.handled = event.payload.value === 'stopped'));
      ['stopped', 'passed'].forEach(echo);
      expect(await heard()).to.deep.equal(['passed']);
    },
  },
  {
    title: 'sends nothing to a far side that does not receive it',
    async run(connect) {
      const { events, heard, failures } = await connect();
      await events.dispatchAsync(unwanted(1));
      expect([await heard(), failures]).to.deep.equal([[], []]);
    },
  },
  {
    title: 'tells the far side where an event is from',
    async run(connect) {
      const { ask, heard } = await connect();
      const before = Date.now();
      await Promise.all([ask('origin'), ask('origin')]);
      const [first, second] = await heard();
      expect(first).to.have.keys('id', 'sender', 'time', 'attempt').and.include({ sender: second.sender, attempt: 1 });
      expect(first.id).to.be.a('string').and.not.equal(second.id);
      expect(first.time).to.be.within(before, Date.now());
    },
  },
  {
    title: 'sends the last event of a replay type on connecting, if it has answers',
    async run(connect, { answers, isPool }) {
      const prepare = (events) => ['old', 'last'].forEach((payload) => events.dispatch(state(payload)));
      const { heard } = await connect({ prepare });
      expect(await heard()).to.deep.equal(answers && !isPool ? ['state last'] : []);
    },
  },
  {
    title: 'drains what is unsent, and then closes and leaves the store',
    async run(connect) {
      const { events, crossing, echo, failures, statuses } = await connect({ step: 'useAsynchronousProvider' });
      const delivered = [];
      events.failures$.subscribe(({ error }) => delivered.push(error));
      events.on(request, () => void delivered.push(events.listenerCount(request)));
      range(3).forEach(echo);
      await crossing.drain();
      await events.whenIdle();
      expect([delivered, failures, statuses.at(-1), crossing.closed]).to.deep.equal([[2, 2, 2], [], 'closed', true]);
      expect(events.listenerCount(request)).to.equal(1);
    },
  },
  {
    title: 'waits for the far listeners, and brings handled back',
    needs: 'answers',
    async run(connect) {
      const { events, ask } = await connect();
      const later = [];
      events.on(request, ({ payload }) => void later.push(payload.do), { priority: 1 });
      const results = [await ask('handle'), await ask('echo')];
      expect([results.map(({ handled }) => handled), later]).to.deep.equal([[true, false], ['echo']]);
    },
  },
  {
    title: 'reports far failures once for each event, with details unless it is a window',
    needs: 'answers',
    async run(connect, { isWindow }) {
      const { ask, failures } = await connect();
      await ask('fail');
      expect(codesOf(failures)).to.deep.equal(['remote']);
      const [{ message, cause }] = failures;
      expect(message).to.include('request');
      if (isWindow) return void expect([message.includes('secret'), cause]).to.deep.equal([false, undefined]);
      expect(cause).to.include({ name: 'RangeError', message: 'secret', code: 'E_FAR' });
      expect(cause.stack).to.be.a('string');
      expect([cause.cause instanceof Error, cause.cause.name, cause.cause.cause]).to.deep.equal([
        true,
        'TypeError',
        { status: 503 },
      ]);
    },
  },
  {
    title: 'refuses past maxPending, and loses nothing that it took',
    needs: 'answers',
    async run(connect) {
      const { events, echo, heard, failures } = await connect({ maxPending: 3 });
      range(5).forEach(echo);
      await events.whenIdle();
      expect([await heard(), codesOf(failures)]).to.deep.equal([
        [0, 1, 2],
        ['overflow', 'overflow'],
      ]);
      expect(failures[0].message).to.match(/request.*maxPending \(3\)/);
    },
  },
  ...['closes', 'dies'].map((ending) => ({
    title: `fails each unanswered event once when the far side ${ending}`,
    needs: 'answers',
    async run(connect) {
      const { events, ask, kill, failures, statuses } = await connect();
      const unanswered = [ask('hang'), ask('hang')];
      await ask(ending === 'closes' ? 'close' : 'echo');
      if (ending === 'dies') await kill();
      await Promise.all([...unanswered, events.whenIdle()]);
      await until(() => statuses.at(-1) === 'closed');
      expect(codesOf(failures)).to.deep.equal(['disconnected', 'disconnected']);
      expect(failures[0].message).to.include('request');
    },
  })),
  {
    title: 'lets no far listener wait for another under dispatch',
    needs: 'concurrency',
    async run(connect) {
      const { events, replies } = await connect();
      for (const value of [150, 0]) events.dispatch(request({ do: 'slow', value }));
      await until(() => replies.length === 4);
      expect(replies.filter((text) => text.startsWith('second'))).to.deep.equal(['second 150', 'second 0']);
      expect(replies.at(-1)).to.equal('first 150');
    },
  },
  {
    title: 'lets them wait under dispatchAsync, if it has answers or attempts',
    async run(connect, { answers, concurrency }) {
      const { ask, replies } = await connect();
      await ask('slow', 40);
      await until(() => replies.length === 2);
      expect(replies[0]).to.equal(answers || !concurrency ? 'first 40' : 'second 40');
    },
  },
  {
    title: 'reports once on the far side that nothing listens to a type',
    async run(connect) {
      const { events, replies, heard, failures } = await connect();
      for (const each of [1, 2]) await events.dispatchAsync(unheard(each));
      await until(() => replies.length > 0);
      await sleep(100);
      const reports = await heard();
      expect([reports.length, failures]).to.deep.equal([1, []]);
      expect(reports[0].message).to.match(/unheard.*nothing listens/);
    },
  },
  {
    title: 'carries metadata, and the id that idOf gives',
    async run(connect) {
      const metadata = { capture: ({ payload }) => (payload.do === 'metadata' ? payload.value : undefined) };
      const { ask, heard, failures } = await connect({
        metadata,
        idOf: ({ payload }) => (payload.do === 'origin' ? payload.value : undefined),
      });
      const traceparent = '00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01';
      for (const each of [{ traceparent, tenant: 'ä\n"' }, {}, { count: 1 }]) await ask('metadata', each);
      for (const id of ['order 1', 7]) await ask('origin', id);
      const [first, second, { id }] = await heard();
      expect([first, second, id]).to.deep.equal([
        Array(2).fill({ traceparent, tenant: 'ä\n"' }),
        [{}, null],
        'order 1',
      ]);
      expect(codesOf(failures)).to.deep.equal(['unsendable', 'unsendable']);
    },
  },
  {
    title: 'does not send what is withdrawn while it waits',
    needs: 'answers',
    async run(connect) {
      const { events, heard } = await connect();
      const controller = new AbortController();
      const settling = dispatchSettled(events, request({ do: 'echo', value: 1 }), { signal: controller.signal });
      controller.abort();
      expect([(await settling).notifications[0].outcome, await heard()]).to.deep.equal(['cancelled', []]);
    },
  },
  {
    title: 'cancels the far work of a dispatch that is withdrawn',
    needs: 'answers',
    async run(connect) {
      const { events, replies, heard, failures } = await connect();
      const controller = new AbortController();
      const settling = dispatchSettled(events, asked('never'), { signal: controller.signal });
      await until(() => replies.length > 0);
      controller.abort();
      expect([(await settling).outcome, await heard(), failures]).to.deep.equal([
        'cancelled',
        ['started', 'aborted'],
        [],
      ]);
    },
  },
  ...['useSynchronousProvider', 'useAsynchronousProvider', 'useParallelProvider'].map((step) => ({
    title: `brings a far responder's answers back, behind their question: ${step}`,
    needs: 'answers',
    async run(connect) {
      const { events, replies } = await connect({ step });
      events.on(asked, ({ payload }) => void replies.push(payload), { priority: 1 });
      const { ok, answers } = await dispatchSettled(events, asked('a'));
      expect([ok, answers.map(({ payload }) => payload)]).to.deep.equal([true, ['a 1', 'a 2']]);
      await events.dispatchAsync(asked('b'));
      expect(replies).to.deep.equal(['a', 'a 1', 'a 2', 'b', 'b 1', 'b 2']);
    },
  })),
  {
    title: 'takes the answers to what it has sent while it drains',
    needs: 'answers',
    async run(connect) {
      const { events, crossing, replies, failures } = await connect();
      const settling = range(20).map((each) => dispatchSettled(events, asked(each)));
      events.dispatch(asked('plain'));
      await crossing.drain();
      const settlements = await Promise.all(settling);
      expect(settlements.map(({ ok, answers }) => ok && answers.length)).to.deep.equal(Array(20).fill(2));
      expect([replies.slice(-2), failures]).to.deep.equal([['plain 1', 'plain 2'], []]);
    },
  },
  {
    title: 'fails a question whose answer cannot be sent, or is refused here, however it was dispatched',
    needs: 'answers',
    async run(connect) {
      const { events, failures } = await connect();
      for (const payload of [{ do: 'uncloneable' }, { do: 'result', value: 'text' }]) {
        expect((await dispatchSettled(events, probed(payload))).ok).to.equal(false);
        await events.dispatchAsync(probed(payload));
        events.dispatch(probed(payload));
        await events.whenIdle();
      }
      expect(codesOf(failures)).to.deep.equal([...Array(3).fill('remote'), ...Array(3).fill('invalid')]);
      expect(failures.at(-1).message).to.match(/probed.*answer result.*no number/);
    },
  },
  {
    title: 'does not report an answer as unheard that a settled dispatch reads',
    needs: 'answers',
    async run(connect) {
      const { events, errors } = await connect();
      const { answers } = await dispatchSettled(events, probed({ do: 'result', value: 1 }));
      expect([answers.map(({ payload }) => payload), errors]).to.deep.equal([[1], []]);
      await events.dispatchAsync(probed({ do: 'result', value: 1 }));
      expect(codesOf(errors)).to.deep.equal(['invalid']);
    },
  },
  {
    title: 'gives two open questions with one id their own answers',
    needs: 'answers',
    async run(connect) {
      const { events } = await connect({ idOf: () => 'same id' });
      const settling = [40, 0, 20].map((value) => dispatchSettled(events, probed({ do: 'slowly', value })));
      const answers = (await Promise.all(settling)).map((each) => each.answers.map(({ payload }) => payload));
      expect(answers).to.deep.equal([[40], [0], [20]]);
    },
  },
  {
    title: "delivers a far responder's progress under dispatchAsync, behind the later listeners, unless it has vetoed",
    needs: 'answers',
    async run(connect) {
      const { events, replies } = await connect();
      events.on(probed, () => sleep(10).then(() => replies.push('later')), { priority: 1 });
      events.on(reply, ({ payload }) => void (payload === 'progress' && events.dispatch(shared('seen'))));
      await events.dispatchAsync(probed({ do: 'veto' }));
      await events.dispatchAsync(probed({ do: 'progress' }));
      expect(replies).to.deep.equal(['vetoed', 'later', 'progress', 'shared seen']);
    },
  },
  {
    title: 'cancels the far work that it waits for when it closes',
    needs: 'outlives',
    async run(connect) {
      const { events, replies, far } = await connect();
      const heard = [];
      far.on(reply, ({ payload }) => void heard.push(payload));
      void dispatchSettled(events, asked('never'));
      events.dispatchAsync(asked('never')).catch(() => {});
      await until(() => replies.length === 2);
      events.close();
      await until(() => heard.length === 4);
      expect(heard).to.deep.equal(['started', 'started', 'aborted', 'aborted']);
    },
  },
  {
    title: 'brings back the fields of a thrown value that is no error',
    needs: 'answers',
    async run(connect, { isWindow }) {
      const { ask, failures } = await connect();
      await ask('reject', { status: 404, body: { retry: false } });
      const [{ message, cause }] = failures;
      if (isWindow) return void expect([message.includes('404'), cause]).to.deep.equal([false, undefined]);
      expect(message).to.include('{"status":404,"body":{"retry":false}}');
      expect(cause).to.deep.include({ status: 404, body: { retry: false } });
    },
  },
  {
    title: 'is one notification, with the worst outcome of the far side',
    needs: 'answers',
    async run(connect) {
      const { events } = await connect();
      const sent = [submitted(200), submitted(0), request({ do: 'fail' }), request({ do: 'handle' })];
      const settlements = await Promise.all(sent.map((event) => dispatchSettled(events, event)));
      expect(settlements.map(({ notifications: [{ name, outcome }], ok }) => `${name} ${outcome} ${ok}`)).to.deep.equal(
        ['bridge ok true', 'bridge dropped false', 'bridge failed false', 'bridge handled true'],
      );
    },
  },
  {
    title: 'reports a far side that dies while idle, and fails later events until it is unsubscribed',
    needs: 'deaths',
    async run(connect) {
      const { events, crossing, ask, heard, kill, failures, errors } = await connect();
      await heard();
      await events.whenIdle();
      await kill();
      await until(() => crossing.closed);
      await ask('handle');
      expect([codesOf(errors), codesOf(failures)]).to.deep.equal([['disconnected'], ['disconnected']]);
      crossing.unsubscribe();
      expect(events.listenerCount(request)).to.equal(0);
    },
  },
  {
    title: 'does not take a slow far side for dead',
    needs: 'answers',
    async run(connect) {
      const { ask, failures, statuses } = await connect();
      await ask('spin', 700);
      expect([failures, statuses]).to.deep.equal([[], ['connecting', 'open']]);
    },
  },
];

/** The cases for a transport with the given traits. */
export const casesFor = (traits) => CONTRACT.filter(({ needs }) => !needs || traits[needs]);

/** Runs one case. `start` sets up the far side, and gives the near `transport`, `kill()` and `stop()`. */
export async function runCase({ run }, start, traits) {
  const cleanUps = [];
  async function connect(options) {
    const { transport, kill, stop = kill, far } = await start();
    const near = nearSide(transport, options);
    cleanUps.push(() => near.events.close(), stop);
    return { ...near, kill, far };
  }
  try {
    await run(connect, traits);
  } finally {
    for (const cleanUp of cleanUps) await cleanUp();
  }
}
