import { application, component, render, useTestBed } from '../support/angular.js';
import { createEnvironmentInjector, EnvironmentInjector, Injectable, Injector } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { dispatchSettled } from 'rx-jeve';
import { EVENT_PROVIDER, listen, provideEventBus, provideListeners, respondTo } from 'rx-jeve/angular';
import { NEVER, of, Subject } from 'rxjs';
import sinon from 'sinon';
import { inFullBuild, ping, pong, summaryOf, UserAdded, Users, worded } from '../support/fixtures.js';
import { takeWarned } from '../support/hooks.js';

describe('in Angular', () => {
  useTestBed();

  describe('respondTo', () => {
    it('lets a view that listens later see the question before an answer that is there at once', async () => {
      const { events, app } = application();
      TestBed.runInInjectionContext(() => respondTo(ping, () => of(pong())));
      const fixture = await render(
        component((self) => listen([ping, pong], ({ type }) => void (self.text += ` ${type}`))),
      );
      events.dispatch(ping());
      await app.whenStable();
      expect(fixture.text()).to.equal('nothing ping pong');
    });

    for (const once of [false, true]) {
      it(`ends with its host, and so does its work${once ? ', also for once' : ''}`, async () => {
        const { events } = application();
        const work = new Subject();
        const fixture = await render(component(() => respondTo(ping, () => work, { once })));
        const settling = dispatchSettled(events, ping());
        fixture.destroy();
        expect([work.observed, events.listenerCount(ping), (await settling).ok]).to.deep.equal([false, 0, false]);
      });
    }

    it('sends its failure to ErrorHandler', () => {
      const { events, errors } = application();
      respondTo(ping, () => 'no event', { injector: TestBed.inject(Injector) });
      events.dispatch(ping());
      expect(errors)
        .to.have.length(1)
        .and.match(inFullBuild(/must be an event/, /cannot be/));
    });

    it('needs an injection context or an injector, and does nothing with one that is destroyed', () => {
      application();
      const injector = createEnvironmentInjector([], TestBed.inject(EnvironmentInjector));
      expect(() => respondTo(ping, () => {})).to.throw('respondTo() can only be used within an injection context');
      expect(() => respondTo(ping, pong(), { injector })).to.throw(
        TypeError,
        worded('the handler for ping must be a function'),
      );
      injector.destroy();
      expect(respondTo(ping, () => {}, { injector }).closed).to.equal(true);
    });
  });

  describe('provideListeners', () => {
    function service(metadata) {
      const log = [];
      const type = class {
        constructor() {
          log.push('made');
          listen(ping, () => void log.push('heard'));
        }
        ngOnDestroy() {
          log.push('destroyed');
        }
      };
      return [Injectable(metadata)(type), log];
    }
    const route = (...providers) => createEnvironmentInjector(providers, TestBed.inject(EnvironmentInjector));

    it('starts each service with the application', () => {
      const [[Plain, plain], [Root, root]] = [service(), service({ providedIn: 'root' })];
      application(provideListeners(Plain, Root)).events.dispatch(ping());
      [Plain, Root].forEach((each) => TestBed.inject(each));
      expect([plain, root]).to.deep.equal(Array(2).fill(['made', 'heard']));
    });

    it("makes a route's own service on the route's bus, and ends it with the route", () => {
      const [Own, log] = service();
      const { events } = application();
      const injector = route(provideEventBus(), provideListeners(Own));
      for (const each of [events, injector.get(EVENT_PROVIDER)]) each.dispatch(ping());
      injector.destroy();
      expect(log).to.deep.equal(['made', 'heard', 'destroyed']);
    });

    for (const where of ['in root', 'above']) {
      it(`starts a service that is provided ${where}, and neither makes it again nor destroys it`, () => {
        const [Shared, log] = service(where === 'above' ? undefined : { providedIn: 'root' });
        const { events } = application(where === 'above' ? Shared : []);
        const injectors = [route(provideListeners(Shared)), route(provideListeners(Shared))];
        expect(log).to.deep.equal(['made']);
        for (const injector of injectors) {
          expect(injector.get(Shared)).to.equal(TestBed.inject(Shared));
          injector.destroy();
        }
        events.dispatch(ping());
        TestBed.resetTestingModule();
        expect(log).to.deep.equal(['made', 'heard', 'destroyed']);
      });
    }

    it('refuses what is no class', () =>
      expect(() => provideListeners([])).to.throw(TypeError, inFullBuild('the class of a service')));
  });

  describe('in development', () => {
    it('an inline listener has the name of the code that added it', async () => {
      const { events } = application();
      class Cart {
        field = listen(ping, () => {});
        constructor() {
          listen(ping, function own() {});
          listen(Users, { added() {} });
          respondTo(ping, () => {});
          this.start();
        }
        start() {
          listen(ping, () => {}, { concurrency: 'merge', once: true });
        }
      }
      TestBed.runInInjectionContext(() => new Cart());
      expect(summaryOf(await dispatchSettled(events, ping()))).to.equal(
        'delivered: Cart ok, own ok, Cart.start ok, Cart ok',
      );
      expect(summaryOf(await dispatchSettled(events, new UserAdded()))).to.equal('delivered: Cart ok');
    });

    it('work that has held stability for ten seconds draws one warning', () => {
      const { events } = application();
      const clock = sinon.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
      TestBed.runInInjectionContext(() => {
        listen(
          ping,
          function idle() {
            return NEVER;
          },
          { concurrency: 'merge' },
        );
        respondTo(ping, function wait() {
          return new Promise(() => {});
        });
        listen(ping, () => NEVER, { background: true });
        listen(ping, () => NEVER, { concurrency: 'switch' });
        respondTo(ping, () => NEVER);
      });
      for (const _ of [1, 2, 3]) {
        events.dispatch(ping(_));
        clock.tick(9000);
      }
      expect(takeWarned().map((text) => /listener (\w+) for ping .* background: true/.exec(text)[1])).to.deep.equal([
        'idle',
        'wait',
      ]);
    });

    it('that check keeps no process waiting, and ends with the bus', () => {
      const { events } = application();
      const [started, cleared] = [sinon.spy(globalThis, 'setTimeout'), sinon.spy(globalThis, 'clearTimeout')];
      events.on(ping, () => new Promise(() => {}));
      events.dispatch(ping());
      const timer = started.getCalls().find(({ args }) => args[1] === 10_000).returnValue;
      events.close();
      expect([timer.hasRef(), cleared.calledWith(timer)]).to.deep.equal([false, true]);
    });
  });
});
