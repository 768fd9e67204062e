import { application, component, render, useTestBed } from '../support/angular.js';
import { createEnvironmentInjector, EnvironmentInjector, inject, Injector } from '@angular/core';
import { toSignal } from '@angular/core/rxjs-interop';
import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { EventProvider, eventType, ListensTo } from 'rx-jeve';
import { EVENT_PROVIDER, listen, provideEventBus } from 'rx-jeve/angular';
import { asyncScheduler } from 'rxjs';
import { listOf, ping, sleep, UserAdded, Users } from '../support/fixtures.js';

describe('listen, in a zoneless application', () => {
  useTestBed();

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
    await sleep(20);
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
    expect(() => listen({}, { injector })).to.throw(TypeError, '@ListensTo');
    expect(() => listen(ping, () => {}, { injector: Injector.NULL })).to.throw('DestroyRef');
  });

  it('is not needed for signals', () => {
    const { events } = application();
    const latest = TestBed.runInInjectionContext(() => toSignal(events.observe(ping)));
    events.dispatch(ping(1));
    expect(latest().payload).to.equal(1);
  });
});
