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
import { provideRouter, withExperimentalAutoCleanupInjectors } from '@angular/router';
import { RouterTestingHarness } from '@angular/router/testing';
import { expect } from 'chai';
import { AbortionException, eventType, PriorityListenerStore, SynchronousEventProvider } from 'rx-jeve';
import { EVENT_PROVIDER, listen, provideEventBus } from 'rx-jeve/angular';
import { animationFrameScheduler, asyncScheduler, queueScheduler } from 'rxjs';
import { deferred, ping, record, rejectionOf, sleep, throwing } from '../support/fixtures.js';
import { takeLogged } from '../support/hooks.js';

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

    it('is a route’s own with provideEventBus, and closes with the route', async () => {
      const Page = component((self) => {
        self.events = inject(EVENT_PROVIDER);
        listen(ping, () => {});
      });
      const routes = [
        { path: 'own', component: Page, providers: [provideEventBus()] },
        { path: 'shared', component: Page },
      ];
      const { events } = application(
        provideRouter(routes, withExperimentalAutoCleanupInjectors()),
        provideLocationMocks(),
      );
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
      await sleep(20);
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
