import { expect } from 'chai';
import { EventProvider, link, SequentialEvent } from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import { EMPTY, NEVER, Subject } from 'rxjs';
import sinon from 'sinon';
import { payloadOf, ping, pong, record, Users, worded } from '../../support/fixtures.js';
import { closeAfter, takeWarned } from '../../support/hooks.js';
import { subscribeTooLate } from '../../support/work.js';

describe('on the synchronous provider', () => {
  const create = () => closeAfter(EventProvider.createDefault());

  it('a suppressed dispatch needs no waiter', () => {
    const events = create();
    const outer = new SequentialEvent('source', Users);
    const outcomes = record(trace(events), ({ outcome }) => outcome);
    outer.preventCascade(ping);
    events.listeners().add(Users, { added: () => void subscribeTooLate(events.dispatch$(ping())) });
    events.dispatch(outer, 'added');
    expect([outer.suppressed.length, outcomes.at(-1)]).to.deep.equal([1, 'delivered']);
  });

  it('an event that is over is not the cause of what its waiting work dispatches', () => {
    const events = create();
    const [gate, late] = [new Subject(), new SequentialEvent('source', Users)];
    const causes = [];
    events.listeners().add(Users, { added: ({ cause }) => causes.push(cause) });
    events.on(ping, ({ payload }) => payload ?? (events.dispatch(late, 'added'), EMPTY), { concurrency: 'concat' });
    events.dispatch(ping(gate));
    events.dispatch(ping());
    gate.complete();
    expect(causes).to.deep.equal([undefined]);
  });

  it('work that a listener ends has its successor start after that delivery', () => {
    const events = create();
    const [gate, log] = [new Subject(), []];
    events.on(ping, ({ payload }) => payload ?? (log.push('successor'), EMPTY), { concurrency: 'concat' });
    events.on(pong, () => gate.complete());
    events.on(pong, () => void log.push('second listener'));
    for (const event of [ping(gate), ping(), pong()]) events.dispatch(event);
    expect(log).to.deep.equal(['second listener', 'successor']);
  });

  it('a method of a listener class may return an Observable with no warning, since it has no concurrency', () => {
    const events = create();
    events.listeners().add(Users, { added: () => NEVER });
    events.dispatch(new SequentialEvent('source', Users), 'added');
    expect(takeWarned()).to.deep.equal([]);
  });

  it('whenIdle, asked while idle, does not wait for what is dispatched next', async () => {
    const events = create();
    events.on(ping, () => NEVER, { concurrency: 'merge' });
    const idle = events.whenIdle();
    events.dispatch(ping());
    await idle;
    expect(record(events.busy$)).to.deep.equal([true]);
  });

  it('the end of a trace leaves a link in place', () => {
    const [child, parent] = [create(), create()];
    link(child, parent, { bubble: true });
    const heard = record(parent.observe(ping), payloadOf);
    trace(child).subscribe().unsubscribe();
    child.dispatch(ping(1));
    expect(heard).to.deep.equal([1]);
    expect(() => trace(undefined)).to.throw(TypeError, worded('provider must be an event provider'));
  });

  for (const process of [undefined, {}]) {
    it(`promises are followed where process is ${JSON.stringify(process)}`, async () => {
      const stub = sinon.stub(globalThis, 'process').value(process);
      let events;
      try {
        events = create();
      } finally {
        stub.restore();
      }
      events.on(ping, async (event) => (event.handled = await true));
      expect((await events.dispatchAsync(ping())).handled).to.equal(true);
    });
  }
});
