import { application, component, render, useTestBed } from '../support/angular.js';
import { createEnvironmentInjector, DestroyRef, EnvironmentInjector, inject, Injector } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { eventGroup, EventProvider, eventType, ListensTo, payload } from 'rx-jeve';
import { EVENT_PROVIDER, listen, provideEventBus } from 'rx-jeve/angular';
import { asyncScheduler, Subject, tap } from 'rxjs';
import sinon from 'sinon';
import { changeDetectionSuite } from './suites/change-detection.js';
import { inFullBuild, listOf, ping, record, sleep, UserAdded, Users } from '../support/fixtures.js';
import { until } from '../support/bridge/contract.js';

describe('listen, in a zoneless application', () => {
  useTestBed();
  changeDetectionSuite();

  const showing = (options, type = ping) =>
    component((self) => listen(type, ({ payload }) => (self.text = payload), options));
  const childInjector = () => createEnvironmentInjector([], TestBed.inject(EnvironmentInjector));

  const FORMS = {
    'an event type': [ping, () => ping('ada'), (self) => listen(ping, ({ payload }) => (self.text = payload))],
    'a listener class': [
      Users,
      () => new UserAdded('ada'),
      (self) => listen(Users, { added: ({ name }) => (self.text = name) }),
    ],
    'a declared listener': [
      Users,
      () => new UserAdded('ada'),
      (self) => {
        ListensTo(Users)(self.constructor);
        self.added = ({ name }) => (self.text = name);
        listen(self, { priority: 1 });
      },
    ],
  };
  for (const [form, [token, makeEvent, construct]] of Object.entries(FORMS)) {
    it(`shows a plain field of an OnPush component, and ends with it: ${form}`, async () => {
      const { events } = application();
      const fixture = await render(component(construct));
      events.dispatch(makeEvent());
      await fixture.whenStable();
      expect(fixture.text()).to.equal('ada');
      fixture.destroy();
      expect(listOf(events.listeners(), token)).to.deep.equal([]);
    });

    it(`is told through the interceptor: ${form}`, async () => {
      const interceptor = sinon.spy(({ notifyListener }) => notifyListener());
      const { events } = application(provideEventBus({ interceptor }));
      const fixture = await render(component(construct));
      events.dispatch(makeEvent());
      await fixture.whenStable();
      expect([fixture.text(), interceptor.callCount]).to.deep.equal(['ada', 1]);
    });
  }

  it('shows what is set after an await, on a scheduled bus, and what a failing listener set', async () => {
    const { events, app, errors } = application(provideEventBus({ scheduler: asyncScheduler }));
    const handlerOf =
      (self) =>
      async ({ payload }) => {
        await sleep(20);
        self.text = payload;
        throw 'boom';
      };
    const fixture = await render(component((self) => listen(ping, handlerOf(self))));
    events.dispatch(ping('late'));
    await app.whenStable();
    expect([fixture.text(), errors]).to.deep.equal(['late', ['boom']]);
  });

  it('shows a once event and a replayed one', async () => {
    const { events } = application();
    const state = eventType('state', { replay: true });
    events.dispatch(state('replayed'));
    expect((await render(showing({}, state))).text()).to.equal('replayed');
    const once = await render(showing({ once: true }));
    ['first', 'second'].forEach((payload) => events.dispatch(ping(payload)));
    await once.whenStable();
    expect(once.text()).to.equal('first');
  });

  it('shows an event dispatched during change detection in a view that was checked already', async () => {
    const { events } = application();
    const [Listener, Sender] = [showing(), component(() => {}, { template: '' })];
    Sender.prototype.ngAfterViewInit = () => events.dispatch(ping('late'));
    const Wrapper = component(() => {}, { imports: [Sender], template: `<${Sender.selector} />` });
    const template = `<${Listener.selector} /><${Wrapper.selector} />`;
    const fixture = await render(component(() => {}, { imports: [Listener, Wrapper], template }));
    await until(() => fixture.text() !== 'nothing');
    await fixture.whenStable();
    expect(fixture.text()).to.equal('late');
  });

  it('refreshes the view on a provider of the user’s own', async () => {
    const { events } = application({ provide: EVENT_PROVIDER, useValue: EventProvider.createDefault() });
    const fixture = await render(showing());
    events.dispatch(ping('ada'));
    await fixture.whenStable();
    expect(fixture.text()).to.equal('ada');
  });

  it('keeps the listener’s identity and its priority', () => {
    const { events } = application();
    const log = [];
    const leaving = (event) => log.push('leaving') && event.stopNotifying(leaving);
    TestBed.runInInjectionContext(() => [
      listen(ping, () => log.push('staying')),
      listen(ping, leaving, { priority: -1 }),
    ]);
    [1, 2].forEach(() => events.dispatch(ping()));
    expect(log).to.deep.equal(['leaving', 'staying', 'staying']);
  });

  it('takes an injector outside an injection context, and says what is wrong without one', () => {
    application();
    const injector = childInjector();
    const subscription = listen(ping, () => {}, { injector });
    expect(subscription.closed).to.equal(false);
    injector.destroy();
    expect(subscription.closed).to.equal(true);
    expect(() => listen(ping, () => {})).to.throw('listen() can only be used within an injection context');
  });

  it('registers nothing, and does not throw, with an injector that is destroyed', async () => {
    const { events } = application();
    const fixture = await render(component((self) => (self.injector = inject(Injector))));
    const environment = childInjector();
    const below = Injector.create({ providers: [], parent: environment });
    fixture.destroy();
    environment.destroy();
    for (const injector of [fixture.componentInstance.injector, environment, below]) {
      const subscription = listen(ping, () => {}, { injector });
      subscription[Symbol.dispose]();
      expect([subscription.closed, listOf(events.listeners(), ping)]).to.deep.equal([true, []]);
    }
  });

  it('leaves nothing registered when a replayed event destroys the host', () => {
    const { events } = application();
    const [state, injector] = [eventType('state', { replay: true }), childInjector()];
    events.dispatch(state());
    expect(listen(state, () => injector.destroy(), { injector }).closed).to.equal(true);
  });

  it('refuses bad arguments', async () => {
    application();
    const { injector } = (await render(component((self) => (self.injector = inject(Injector))))).componentInstance;
    expect(() => listen(ping, null, { injector })).to.throw(TypeError, 'handler');
    expect(() => listen({}, { injector })).to.throw(TypeError, inFullBuild('@ListensTo'));
    expect(() => listen(ping, () => {}, { injector: Injector.NULL })).to.throw('DestroyRef');
  });

  it('takes a selection, and keeps the handler itself in the store’s lists', async () => {
    const { events } = application();
    const cart = eventGroup('cart', { added: payload() });
    const construct = (self) => listen([cart, ping], (self.handler = ({ type }) => (self.text += ` ${type}`)));
    const fixture = await render(component(construct));
    for (const type of [ping, cart.added]) events.dispatch(type());
    await fixture.whenStable();
    expect(fixture.text()).to.equal('nothing ping cart/added');
    expect(listOf(events.listeners(), ping)).to.have.members([fixture.componentInstance.handler]);
  });

  it('shows each value of a handler’s work, and cancels that with the host, also with once', async () => {
    const { events } = application();
    for (const options of [{}, { once: true }, { once: true, signal: new AbortController().signal }]) {
      const work = new Subject();
      const construct = (self) =>
        listen(ping, () => work.pipe(tap((value) => (self.text = value))), { concurrency: 'switch', ...options });
      const fixture = await render(component(construct));
      events.dispatch(ping());
      await sleep(20);
      work.next('value');
      await until(() => fixture.text() !== 'nothing');
      expect(fixture.text()).to.equal('value');
      fixture.destroy();
      expect([work.observed, record(events.busy$)[0]]).to.deep.equal([false, false]);
    }
  });

  for (const [form, [, makeEvent, construct]] of Object.entries(FORMS)) {
    for (const how of ['dispatch', 'dispatchAsync']) {
      it(`never calls a host that is destroyed during a ${how}: ${form}`, async () => {
        const { events } = application();
        const fixture = await render(component(construct));
        const destroy = () => (how === 'dispatch' ? fixture.destroy() : sleep().then(() => fixture.destroy()));
        events.on(ping, destroy, { priority: -1 });
        events.listeners().add(Users, { added: destroy }, -1);
        await events[how](makeEvent());
        expect(fixture.componentInstance.text).to.equal('nothing');
      });
    }
  }

  it('tells the living of two hosts that share a handler, once, and retries for no dead one', async () => {
    const { events } = application();
    const [handler, injectors] = [sinon.stub().throws(), [childInjector(), childInjector()]];
    const failures = record(events.failures$);
    events.on(ping, () => injectors[0].destroy());
    for (const injector of injectors) listen(ping, handler, { injector, once: true });
    events.dispatch(ping());
    expect(() => failures[0].notifyListener()).to.throw();
    injectors[1].destroy();
    failures[0].notifyListener();
    expect(handler.callCount).to.equal(2);
  });

  it('never calls a component from a callback of its own destruction', async () => {
    const { events } = application();
    const construct = (self) => {
      inject(DestroyRef).onDestroy(() => events.dispatch(ping('late')));
      listen(ping, ({ payload }) => (self.text = payload));
    };
    const fixture = await render(component(construct));
    fixture.destroy();
    expect(fixture.componentInstance.text).to.equal('nothing');
  });

  it('is not needed for signals', () => {
    const { events } = application();
    const latest = TestBed.runInInjectionContext(() => toSignal(events.observe(ping)));
    events.dispatch(ping(1));
    expect(latest().payload).to.equal(1);
  });
});
