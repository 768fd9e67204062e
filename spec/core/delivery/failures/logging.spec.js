import { format } from 'node:util';
import { expect } from 'chai';
import { DefaultListenerStore, DispatchLimitError, eventType, ScheduledEventProvider } from 'rx-jeve';
import { asapScheduler, take } from 'rxjs';
import { ping, pong, record, sleep, throwing, UserAdded, Users, worded } from '../../../support/fixtures.js';
import { closeAfter, takeLogged } from '../../../support/hooks.js';
import { onEveryProvider } from '../../../support/providers.js';
import { expectSlipWarnings } from '../../../support/warnings.js';

const printed = () => takeLogged().map((args) => format(...args));

onEveryProvider('no failure goes unseen', (create) => {
  it('when the callback’s own dispatch is refused: the limit and each later failure are logged', async () => {
    const failed = eventType('failed');
    const { events } = create({ maxCascadeDepth: 4, maxCascadeSize: 5 });
    events.setExceptionCallback((error) => events.dispatch(failed(error)));
    events.on(ping, () => events.dispatch(ping()));
    events.on(ping, ({ payload }) => payload || throwing(new Error(`later ${++thrown}`))());
    let thrown = 0;
    const heard = record(events.observe(failed), ({ payload }) => payload.message);
    events.dispatch(ping('root'));
    await events.whenIdle();
    const text = printed().join('\n');
    expect(text).to.include('the cycle ping → ping');
    expect(thrown).to.be.above(1);
    for (let count = 1; count <= thrown; count++) expect(text + heard).to.include(`later ${count}`);
  });

  it('when the callback throws or rejects: the log has both errors', async () => {
    const { events } = create({
      exceptionCallback: (error) => (error === 'one' ? throwing('thrown')() : Promise.reject('rejected')),
    });
    events.on(ping, throwing('one'));
    events.on(ping, throwing('two'));
    await events.dispatchAsync(ping());
    const heading = 'rx-jeve: the exception callback failed when it was told that listener (anonymous) failed on ping.';
    expect(printed()).to.deep.equal([
      `${heading} thrown \nThe error of the listener: one`,
      `${heading} rejected \nThe error of the listener: two`,
    ]);
  });

  it('when the callback always throws the same: the log has it each time, and once', async () => {
    const { events } = create({ exceptionCallback: (error) => throwing(error)() });
    events.on(ping, throwing('same'));
    events.on(ping, throwing('same'));
    await events.dispatchAsync(ping());
    expect(takeLogged().map((args) => args.slice(1))).to.deep.equal([['same'], ['same']]);
  });

  it('when a name looks like a placeholder or a control sequence', async () => {
    const { events } = create({ exceptionCallback: undefined });
    const odd = eventType('50%complete %s\n\u001b[2J');
    events.on(odd, throwing('boom'));
    await events.dispatchAsync(odd());
    expect(printed()).to.deep.equal(['rx-jeve: listener (anonymous) failed on 50%complete %s\\u000a\\u001b[2J: boom']);
  });

  it('and the log names the function or class that failed', async () => {
    const { events, store } = create({ exceptionCallback: undefined });
    class Audit {
      added = throwing(1);
    }
    const sendMail = () => throwing(2)();
    store.add(Users, new Audit());
    events.on(ping, sendMail, { once: true });
    for (const event of [new UserAdded(), ping()]) await events.dispatchAsync(event);
    expect(printed()).to.deep.equal([
      'rx-jeve: listener Audit failed on Users.added: 1',
      'rx-jeve: listener sendMail failed on ping: 2',
    ]);
  });

  for (const stream of ['observe', 'events$', 'failures$']) {
    it(`when a subscriber of ${stream} dispatches on a second provider that is full`, async () => {
      const { events, errors } = create();
      const full = closeAfter(new ScheduledEventProvider(new DefaultListenerStore(), asapScheduler, { maxPending: 1 }));
      events.on(ping, throwing('fuel'));
      (stream === 'observe' ? events.observe(ping) : events[stream]).pipe(take(1)).subscribe(() => {
        for (let count = 0; count < 3; count++) full.dispatch(pong());
      });
      events.dispatch(ping());
      await events.whenIdle();
      await sleep();
      const refusal = worded(
        'dispatch of pong exceeds maxPending (1). Dispatch fewer events at once, or raise maxPending.',
      );
      expect(errors.map((error) => error.message ?? error)).to.have.members(['fuel', refusal, refusal]);
    });
  }

  it('and a subscriber of failures$ that meets a refusal at each refusal comes to an end', async () => {
    const { events, errors } = create();
    const full = closeAfter(new ScheduledEventProvider(new DefaultListenerStore(), asapScheduler, { maxPending: 1 }));
    events.on(ping, () => throwing('fuel')(full.dispatch(pong())));
    events.failures$.subscribe(() => full.dispatch(pong()));
    await events.dispatchAsync(ping());
    expect(errors.map((error) => error.name ?? error)).to.deep.equal([
      'fuel',
      'DispatchLimitError',
      'DispatchLimitError',
    ]);
  });

  it('and a listener behind a subscriber is still thrown at', async () => {
    const { events, log } = create({ maxCascadeDepth: 1, maxCascadeSize: 2 });
    events.observe(ping).subscribe();
    events.on(ping, () => {
      try {
        events.dispatch(ping());
      } catch (error) {
        log.push(error);
      }
    });
    events.dispatch(ping());
    await events.whenIdle();
    expect(log[0]).to.be.instanceOf(DispatchLimitError);
  });

  it('and a callback that returns a function draws one warning', async () => {
    const { events } = create({ exceptionCallback: () => () => {} });
    events.on(ping, throwing('boom'));
    for (const event of [ping(), ping()]) await events.dispatchAsync(event);
    expectSlipWarnings(/on ping.*not a supplier/);
  });
});
