import { expect } from 'chai';
import { createEventBus, DispatchLimitError } from 'rx-jeve';
import { asapScheduler } from 'rxjs';
import sinon from 'sinon';
import { ping, throwing } from '../../../support/fixtures.js';
import { closeAfter } from '../../../support/hooks.js';

describe('createEventBus', () => {
  it('delivers inside dispatch, by priority', () => {
    const [events, log] = [closeAfter(createEventBus()), []];
    events.on(ping, () => log.push('late'));
    events.on(ping, () => log.push('early'), { priority: -1 });
    events.dispatch(ping());
    expect(log).to.deep.equal(['early', 'late']);
  });

  it('takes a scheduler, and the options of any provider', async () => {
    const exceptionCallback = sinon.spy();
    const events = closeAfter(createEventBus({ scheduler: asapScheduler, exceptionCallback, maxPending: 1 }));
    events.on(ping, throwing('boom'));
    events.dispatch(ping());
    expect(() => events.dispatch(ping())).to.throw(DispatchLimitError);
    await events.whenIdle();
    expect(exceptionCallback.firstCall.firstArg).to.equal('boom');
  });

  it('refuses bad options, and a scheduler in their place', () => {
    for (const options of [null, { scheduler: 'asap' }, asapScheduler]) {
      expect(() => createEventBus(options)).to.throw(TypeError);
    }
  });
});
