import { expect } from 'chai';
import { dispatchSettled, eventType, respond } from 'rx-jeve';
import { queueScheduler, Subject } from 'rxjs';
import sinon from 'sinon';
import { create } from '../../support/bus.js';
import { inFullBuild, ping, pong, record, UserEvent, worded } from '../../support/fixtures.js';
import { expectSlipWarnings } from '../../support/warnings.js';

const other = eventType('other');

describe('an answer', () => {
  it('must be an event that knows its target', async () => {
    const { events, errors } = create();
    for (const answer of [new UserEvent(), { defaultDispatch() {} }, [undefined]]) respond(events, ping, () => answer);
    await dispatchSettled(events, ping());
    expect(errors.map(({ message }) => message.includes(worded('to ping must be an event')))).to.deep.equal([
      true,
      true,
      true,
    ]);
  });

  it('is not dispatched once the one before it has cancelled their work', () => {
    const { events } = create();
    const handle = respond(events, ping, () => [pong(), pong()]);
    const heard = sinon.spy(() => handle.unsubscribe());
    events.on(pong, heard);
    events.dispatch(ping());
    expect(heard.callCount).to.equal(1);
    expectSlipWarnings(/the answer pong of \(anonymous\) is dropped/);
  });

  it('may be null in a list', async () => {
    const { events } = create();
    respond(events, ping, () => [null, pong(1), null]);
    respond(events, ping, async () => [null]);
    const { ok, answers } = await dispatchSettled(events, ping());
    expect(ok).to.equal(true);
    expect(answers).to.deep.equal([pong(1)]);
  });

  for (const [mistake, answer, advice] of [
    ['a value that was not mapped', { id: 1 }, 'map((value) => saved(value))'],
    ['the false of a condition', false, 'condition ? saved() : null'],
    ['the same in a list', [pong(), false], 'condition ? saved() : null'],
    ['a type that was not called', pong, 'as in pong(payload)'],
    ['an Observable in a list', [new Subject()], 'Flatten it'],
    ["another library's Observable", { '@@observable': () => new Subject() }, 'from(…)'],
  ]) {
    it(`that is ${mistake} fails with advice that keeps the effect`, () => {
      const { events, errors } = create();
      respond(events, ping, () => answer);
      events.dispatch(ping());
      expect(errors[0].message).to.include(inFullBuild(advice)).and.not.include('void');
    });
  }

  it('is not nested in its question once that is answered', async () => {
    const { events, errors } = create({ maxCascadeDepth: 1 });
    const gate = new Subject();
    respond(events, ping, () => pong());
    events.on(pong, ({ payload }) => (payload ? gate : events.dispatch(other())), { concurrency: 'concat' });
    events.on(other, () => {});
    events.dispatch(pong('first'));
    events.dispatch(ping());
    gate.complete();
    expect(errors).to.deep.equal([]);
  });

  it('that comes late in a cycle is refused just past the limit', async () => {
    const { events, errors } = create({ maxCascadeSize: 6 }, queueScheduler);
    const responder = sinon.spy(async () => ping());
    respond(events, ping, responder);
    events.dispatch(ping());
    await events.whenIdle();
    expect([responder.callCount, errors[0].message]).to.match(/^7,.*exceeds 6 rounds/);
  });

  it('that comes late in a cycle costs no timer at first', async () => {
    const [{ events }, clock] = [create(), sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })];
    respond(events, ping, async ({ payload }) => (payload > 0 ? ping(payload - 1) : undefined));
    events.dispatch(ping(5));
    await events.whenIdle();
    expect(clock.countTimers()).to.equal(0);
  });

  it('comes from a responder that is removed before it runs, with once', () => {
    const { events } = create();
    const counts = [];
    respond(events, ping, () => void counts.push(events.listenerCount(ping)), { once: true });
    events.dispatch(ping());
    expect(counts).to.deep.equal([0]);
  });

  it('comes too if somebody calls the listener in the store', () => {
    const { events } = create();
    const heard = record(events.observe(pong));
    respond(events, ping, () => pong());
    events
      .listeners()
      .get(ping)
      .subscribe((listener) => listener(ping()));
    expect(heard).to.have.length(1);
  });
});
