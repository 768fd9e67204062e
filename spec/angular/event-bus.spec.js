import { application, component, render, useTestBed } from '../support/angular.js';
import { provideLocationMocks } from '@angular/common/testing';
import {
  computed,
  createEnvironmentInjector,
  effect,
  EnvironmentInjector,
  ErrorHandler,
  inject,
  Injector,
  signal,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import * as router from '@angular/router';
import { RouterTestingHarness } from '@angular/router/testing';
import { expect } from 'chai';
import { AbortionException, eventType, PriorityListenerStore, SynchronousEventProvider } from 'rx-jeve';
import { EVENT_PROVIDER, listen, provideEventBus } from 'rx-jeve/angular';
import { animationFrameScheduler, asyncScheduler, queueScheduler } from 'rxjs';
import { deferred, payloadOf, ping, pong, record, rejectionOf, sleep, throwing } from '../support/fixtures.js';
import { takeLogged, takeWarned } from '../support/hooks.js';
import { until } from '../support/bridge/contract.js';

describe('the Angular bus', () => {
  useTestBed();
  const holder = () => component((self) => (self.events = inject(EVENT_PROVIDER)));

  describe('scope', () => {
    it('is one synchronous provider on a priority store, which closes with the application', async () => {
      const { events } = application();
      expect((await render(holder())).componentInstance.events)
        .to.equal(events)
        .and.be.instanceOf(SynchronousEventProvider);
      expect(events.listeners()).to.be.instanceOf(PriorityListenerStore);
      TestBed.resetTestingModule();
      expect(events.canDispatch()).to.equal(false);
    });

    it('is a route’s own with provideEventBus, and closes with the route', async function () {
      const cleanUp = router.withAutoCleanupInjectors ?? router.withExperimentalAutoCleanupInjectors;
      // Angular 20 never destroys a route's injector.
      if (!cleanUp) this.skip();
      const Page = component((self) => {
        self.events = inject(EVENT_PROVIDER);
        listen(ping, () => {});
      });
      const routes = [
        { path: 'own', component: Page, providers: [provideEventBus()] },
        { path: 'shared', component: Page },
      ];
      const { events } = application(router.provideRouter(routes, cleanUp()), provideLocationMocks());
      const harness = await RouterTestingHarness.create();
      const own = (await harness.navigateByUrl('/own')).events;
      expect([own === events, own.canDispatch()]).to.deep.equal([false, true]);
      expect((await harness.navigateByUrl('/shared')).events).to.equal(events);
      expect([own.canDispatch(), events.canDispatch()]).to.deep.equal([false, true]);
    });

    it('is a component’s own with provideEventBus, and closes with the component', async () => {
      const { events, errors } = application();
      const construct = (self) => {
        self.events = inject(EVENT_PROVIDER);
        listen(ping, async () => throwing('boom')((self.text = 'told')));
      };
      const fixture = await render(
        component(construct, { providers: [provideEventBus({ scheduler: asyncScheduler })] }),
      );
      const own = fixture.componentInstance.events;
      own.dispatch(ping());
      await fixture.whenStable();
      expect([fixture.text(), errors]).to.deep.equal(['told', ['boom']]);
      fixture.destroy();
      expect([own.canDispatch(), events.canDispatch()]).to.deep.equal([false, true]);
    });

    it('is linked to the nearest bus above with inherit or bubble, and otherwise to none', async () => {
      const { events: top } = application();
      const below = (options, parent) => createEnvironmentInjector(provideEventBus(options), parent);
      const route = below({ inherit: ping, bubble: true }, TestBed.inject(EnvironmentInjector));
      const [inner, apart] = [below({ inherit: true }, route), below({}, route)];
      const buses = [top, ...[route, inner, apart].map((injector) => injector.get(EVENT_PROVIDER))];
      const seen = buses.map((events) => record(events.events$, payloadOf));
      buses.forEach((events, index) => [ping, pong].forEach((type) => events.dispatch(type(`${type.name}${index}`))));
      route.destroy();
      expect(seen.map((log) => log.join(' '))).to.deep.equal([
        'ping0 pong0 ping1 pong1',
        'ping0 ping1 pong1 |',
        'ping0 ping1 pong1 ping2 pong2',
        'ping3 pong3',
      ]);
    });

    it('lets a component’s bus inherit a replay event, and shows it', async () => {
      const state = eventType('state', { replay: true });
      application().events.dispatch(state('from above'));
      const construct = (self) => listen(state, ({ payload }) => (self.text = payload));
      const fixture = await render(component(construct, { providers: [provideEventBus({ inherit: state })] }));
      expect(fixture.text()).to.equal('from above');
    });

    it('warns of a link with no bus above, and refuses a bad one at the call', () => {
      application(provideEventBus({ inherit: true }));
      expect(takeWarned())
        .to.have.length(1)
        .and.to.match(/no bus above/);
      expect(() => provideEventBus({ bubble: 'ping' })).to.throw(TypeError, 'bubble');
    });

    it('has methods that work when they are taken out of it', () => {
      const { events } = application();
      const { dispatch, dispatch$, setExceptionCallback } = events;
      const heard = [];
      events.on(ping, throwing('boom'));
      setExceptionCallback((error) => heard.push(error));
      dispatch(ping());
      dispatch$(ping()).subscribe();
      expect(heard).to.deep.equal(['boom', 'boom']);
    });

    it('works in a bare injector', () => {
      const injector = Injector.create({ providers: provideEventBus({ scheduler: queueScheduler }) });
      listen(ping, async () => {}, { injector });
      listen(ping, throwing('boom'), { injector });
      injector.get(EVENT_PROVIDER).dispatch(ping());
      injector.destroy();
      expect(takeLogged()).to.deep.equal([['ERROR', 'boom']]);
    });

    it('takes an interceptor and limits, and refuses bad options at the call', () => {
      const { events, errors } = application(
        provideEventBus({ scheduler: asyncScheduler, maxPending: 1, interceptor: throwing('seen') }),
      );
      events.on(ping, () => {});
      events.dispatch(ping());
      expect(() => events.dispatch(ping())).to.throw('maxPending');
      expect(() => provideEventBus(null)).to.throw(TypeError, 'options');
      expect(() => provideEventBus({ scheduler: 'asap' })).to.throw(TypeError, 'scheduler');
      return events.whenIdle().then(() => expect(errors).to.deep.equal(['seen']));
    });
  });

  describe('failures', () => {
    it('go to the callback if there is one, and otherwise to ErrorHandler', () => {
      const heard = [];
      const { events, errors } = application(provideEventBus({ exceptionCallback: (error) => heard.push(error) }));
      events.on(ping, ({ payload }) => throwing(payload)());
      events.dispatch(ping(1));
      events.setExceptionCallback(null);
      events.dispatch(ping(2));
      expect([heard, errors]).to.deep.equal([[1], [2]]);
    });

    it('reach an ErrorHandler that injects the bus', () => {
      const heard = [];
      const useFactory = () => ({ events: inject(EVENT_PROVIDER), handleError: (error) => heard.push(error) });
      const { events } = application({ provide: ErrorHandler, useFactory });
      events.on(ping, throwing('boom'));
      events.dispatch(ping());
      expect(heard).to.deep.equal(['boom']);
    });

    it('reach ErrorHandler even after the bus’s injector is gone', async () => {
      const { errors } = application();
      const injector = createEnvironmentInjector(provideEventBus(), TestBed.inject(EnvironmentInjector));
      listen(ping, () => sleep().then(throwing('late')), { injector });
      injector.get(EVENT_PROVIDER).dispatch(ping());
      injector.destroy();
      await until(() => errors.length > 0);
      expect(errors).to.deep.equal(['late']);
    });

    it('leave an abortion to the caller', async () => {
      const { events } = application();
      events.on(ping, throwing(new AbortionException()));
      expect(await rejectionOf(events.dispatchAsync(ping()))).to.be.instanceOf(AbortionException);
    });
  });

  for (const [name, scheduler] of Object.entries({ synchronous: undefined, queue: queueScheduler })) {
    it(`keeps what listeners and observers read out of an effect or a computed: ${name}`, () => {
      const [read, written] = [signal(0), signal(0)];
      const state = eventType('state', { replay: true });
      const peek = () => void written.set(read() + 1);
      const { events } = application(provideEventBus({ scheduler, exceptionCallback: peek }));
      events.on(state, peek);
      events.on(state, throwing('boom'));
      events.on(state, async () => {});
      for (const stream of [events.observe(state), events.events$, events.failures$, events.busy$])
        stream.subscribe(peek);

      let runs = 0;
      const act = () => {
        events.dispatch(state());
        events.dispatch$(state()).subscribe(peek);
        void events.dispatchAsync(state()).catch(() => {});
        events.on(state, peek);
        return ++runs;
      };
      const derived = computed(act);
      TestBed.runInInjectionContext(() => effect(act));
      for (const value of [1, 2]) {
        read.set(value);
        TestBed.tick();
        derived();
      }
      expect([runs, written()]).to.deep.equal([2, 2]);
    });
  }

  describe('whenStable', () => {
    for (const [name, scheduler] of Object.entries({
      synchronous: undefined,
      async: asyncScheduler,
      frame: animationFrameScheduler,
    })) {
      for (const ending of ['success', 'failure', 'close']) {
        it(`waits for a ${name} bus until ${ending}`, async () => {
          const { events, app } = application(provideEventBus({ scheduler }));
          const gate = deferred();
          const stable = record(app.isStable);
          events.on(ping, () => gate.promise);
          events.dispatch(ping());
          await sleep(20);
          expect(stable).to.deep.equal([true, false]);
          ({ success: gate.resolve, failure: gate.reject, close: () => events.close() })[ending]();
          await app.whenStable();
          expect(record(events.busy$)[0]).to.equal(false);
        });
      }
    }
  });
});
