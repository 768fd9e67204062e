import { expect } from 'chai';
import { DispatchLimitError, dispatchSettled, drain, eventType, link, pipeEvents, respond } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import {
  bufferTime,
  concat,
  concatMap,
  debounceTime,
  filter,
  ignoreElements,
  last,
  map,
  NEVER,
  of,
  pipe,
  take,
  tap,
  timer,
  toArray,
} from 'rxjs';
import { create } from '../../support/bus.js';
import { inFullBuild, payloadOf, range, record, rejectionOf, sleep, throwing } from '../../support/fixtures.js';
import { takeWarned } from '../../support/hooks.js';
import { onEveryProvider } from '../../support/providers.js';

const [typed, paused, batched] = ['typed', 'paused', 'batched'].map((name) => eventType(name));
const debounce = (events) =>
  pipeEvents(
    events,
    typed,
    pipe(
      debounceTime(60_000),
      map(({ payload }) => paused(payload)),
    ),
  );
const batch = (events) =>
  pipeEvents(
    events,
    paused,
    pipe(
      bufferTime(60_000),
      filter(({ length }) => length),
      map((all) => batched(all.map(payloadOf))),
    ),
  );

onEveryProvider('drain', (create) => {
  for (const [order, pipelines] of Object.entries({ forwards: [debounce, batch], backwards: [batch, debounce] })) {
    it(`flushes pipelines that feed each other ${order}, waits for the work that follows, and closes`, async () => {
      const { events, log } = create();
      for (const add of pipelines) add(events);
      events.on(batched, ({ payload }) => sleep().then(() => log.push(payload)));
      for (const text of ['t', 'tea']) events.dispatch(typed(text));
      await drain(events);
      expect(log).to.deep.equal([['tea']]);
      expect(events.canDispatch()).to.equal(false);
    });
  }

  it('waits for the end of a pipeline, but neither flushes nor waits for one in the background', async () => {
    const { events, log } = create();
    const slowly = concatMap(({ payload }) => timer(10).pipe(map(() => paused(payload))));
    pipeEvents(events, typed, slowly);
    pipeEvents(
      events,
      typed,
      pipe(
        last(),
        map(() => batched()),
      ),
      { background: true },
    );
    pipeEvents(events, typed, () => NEVER, { background: true });
    events.on([paused, batched], ({ payload }) => log.push(payload));
    for (const number of [1, 2]) events.dispatch(typed(number));
    await drain(events);
    expect(log).to.deep.equal([1, 2]);
  });

  it('closes and rejects after 100 rounds', async () => {
    const { events, log } = create();
    pipeEvents(
      events,
      typed,
      pipe(
        last(),
        tap(() => log.push('flush')),
        map(() => typed()),
      ),
    );
    events.dispatch(typed());
    expect(await rejectionOf(drain(events))).to.be.instanceOf(DispatchLimitError);
    expect(log).to.have.length(100);
    expect(takeWarned()).to.have.length(1);
    expect(events.canDispatch()).to.equal(false);
  });
});

describe('drain', () => {
  for (const when of ['before', 'during']) {
    it(`closes at once, and rejects with the reason, if its signal aborts ${when} it`, async () => {
      const [{ events }, controller] = [create(), new AbortController()];
      pipeEvents(events, typed, () => NEVER);
      if (when === 'before') controller.abort('late');
      const rejection = rejectionOf(drain(events, { signal: controller.signal }));
      if (when === 'during') await sleep().then(() => controller.abort('late'));
      expect(events.canDispatch()).to.equal(false);
      expect(await rejection).to.equal('late');
      expect(takeWarned()).to.have.length(when === 'during' ? 1 : 0);
    });
  }

  it('rejects if a close cuts it short, and resolves on a provider that is closed already', async () => {
    const { events } = create();
    events.on(typed, () => NEVER, { concurrency: 'merge' });
    events.dispatch(typed());
    const rejection = rejectionOf(drain(events));
    events.close();
    expect((await rejection).message).to.include('closed before it had drained');
    await drain(events);
  });

  it('resolves for each of two callers', async () => {
    const { events } = create();
    const heard = record(events.observe(paused), payloadOf);
    debounce(events);
    events.dispatch(typed('tea'));
    await Promise.all([drain(events), drain(events)]);
    expect(heard).to.deep.equal(['tea', '|']);
  });

  it("reports a pipeline's failure in its flush, and goes on", async () => {
    const { events, errors } = create();
    pipeEvents(events, typed, pipe(last(), map(throwing('boom'))));
    events.dispatch(typed());
    await drain(events);
    expect(errors).to.deep.equal(['boom']);
  });

  it('ends a saga that subscribes to its input again during the flush', async () => {
    const { events } = create();
    const step = (input) => concat(of(paused()), input.pipe(filter(batched.match), take(1), ignoreElements()));
    pipeEvents(events, [typed, paused, batched], (input) =>
      input.pipe(
        filter(typed.match),
        concatMap(() => step(input)),
      ),
    );
    const heard = record(events.observe(paused));
    range(2).forEach(() => events.dispatch(typed()));
    await drain(events);
    expect(heard).to.deep.equal([paused(), paused(), '|']);
    expect(takeWarned()).to.have.length(1);
  });

  it('flushes no linked provider', async () => {
    const [parent, child] = [create().events, create().events];
    link(child, parent, { inherit: true });
    debounce(child);
    const heard = record(child.observe(paused));
    parent.dispatch(typed());
    await drain(parent);
    expect(heard).to.deep.equal([]);
  });

  it('has a bridge take the answers to what it has sent, and nothing else', async () => {
    const [near, far, { port1, port2 }] = [create(), create(), new MessageChannel()];
    respond(far.events, typed, ({ payload }) => sleep(20).then(() => paused(payload)));
    await bridgeBoth();
    const heard = record(near.events.observe([paused, batched]), payloadOf);
    near.events.dispatch(typed('plain'));
    const settled = dispatchSettled(near.events, typed('settled'));
    const drained = drain(near.events);
    far.events.dispatch(batched('unasked'));
    await drained;
    port1.close();
    expect(heard).to.deep.equal(['plain', 'settled', '|']);
    expect((await settled).answers.map(payloadOf)).to.deep.equal(['settled']);
    expect(far.errors.map(({ code }) => code)).to.deep.equal(['disconnected']);

    function bridgeBoth() {
      bridge(near.events, overPort(port1), { send: typed, receive: [paused, batched] });
      return bridge(far.events, overPort(port2), { receive: typed, send: [paused, batched] }).whenOpen();
    }
  });
});

describe('what a subscriber dispatches as close completes it', () => {
  it('is dropped, with one warning that names drain', () => {
    const { events } = create();
    const heard = record(events.observe(batched));
    for (const stream of [events.observe(typed), events.events$])
      stream.pipe(toArray()).subscribe(() => events.dispatch(batched()));
    events.close();
    events.dispatch(typed());
    expect(heard).to.deep.equal(['|']);
    expect(takeWarned().map((text) => text.includes('drain'))).to.deep.equal(inFullBuild([true], []));
  });
});
