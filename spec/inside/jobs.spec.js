// Rules of jobs and responders that only Angular with zone.js, or a look at the heap, would show.
import { getEventListeners } from 'node:events';
import { expect } from 'chai';
import { EventProvider, respond } from 'rx-jeve';
import { NEVER, Subject } from 'rxjs';
import sinon from 'sinon';
import { engineOf } from '../../lib/delivery/engine-of.js';
import { ping, sleep, UserEvent, Users } from '../support/fixtures.js';
import { closeAfter } from '../support/hooks.js';

const create = () => closeAfter(EventProvider.createDefault());

describe('work that may last', () => {
  function logOf(register, returned) {
    const [events, log] = [create(), []];
    const scope = (name) => (work) => (log.push(name), work());
    engineOf(events).setHooks({ aroundLastingWork: scope('leave'), aroundSubscriber: scope('enter') });
    register(events, () => (log.push('handler'), returned));
    events.dispatch(ping());
    return log;
  }

  for (const [what, register, ofObservable, ofPromise] of [
    [
      'is not that of a listener',
      (events, handler) => events.on(ping, handler, { concurrency: 'merge' }),
      'handler',
      'handler',
    ],
    [
      "is a responder's Observable",
      (events, handler) => respond(events, ping, handler),
      'handler leave enter enter',
      'handler',
    ],
    [
      'is any in the background',
      (events, handler) => events.on(ping, handler, { background: true }),
      'leave handler leave enter enter',
      'leave handler enter',
    ],
  ]) {
    it(what, async () => {
      const source = new Subject();
      const logs = [logOf(register, source), logOf(register, Promise.resolve())];
      source.next();
      source.complete();
      await sleep();
      expect(logs.map((log) => log.join(' '))).to.deep.equal([ofObservable, ofPromise]);
    });
  }
});

describe('the work of a once handler', () => {
  it('lets go of the signal when it ends', () => {
    const [events, { signal }, work] = [create(), new AbortController(), new Subject()];
    events.on(ping, () => work, { concurrency: 'merge', once: true, signal });
    events.on(ping, () => NEVER, { concurrency: 'merge' });
    events.dispatch(ping());
    work.complete();
    expect(getEventListeners(signal, 'abort')).to.deep.equal([]);
  });
});

describe('the common dispatches', () => {
  for (const hooks of [{}, { aroundDispatch: (work) => work() }]) {
    it(`get no record and no further check, ${hooks.aroundDispatch ? 'with' : 'without'} a hook around them`, () => {
      const events = create();
      const engine = engineOf(events);
      engine.setHooks(hooks);
      events.listeners().add(Users, { added() {} });
      const made = sinon.spy(engine, 'createDelivery');
      events.dispatch(ping());
      events.dispatch(new UserEvent(), 'added');
      expect(made.called).to.equal(false);
    });
  }
});
