import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { EVENT_PROVIDER, listen, pipeFrom, provideEventBus, provideListeners, respondTo } from 'rx-jeve/angular';
import {
  asapScheduler,
  bufferTime,
  delay,
  identity,
  ignoreElements,
  map,
  mergeAll,
  of,
  pipe,
  Subject,
  tap,
} from 'rxjs';
import sinon from 'sinon';
import { application, component, render } from '../../support/angular.js';
import {
  createEnvironmentInjector,
  DestroyRef,
  EnvironmentInjector,
  inject,
  Injectable,
  NgZone,
  runInInjectionContext,
  signal,
  ɵɵreplaceMetadata,
} from '@angular/core';
import { until } from '../../support/bridge/contract.js';
import { inFullBuild, payloadOf, ping, pong, range, record, sleep, throwing } from '../../support/fixtures.js';

const route = (...providers) => createEnvironmentInjector(providers, TestBed.inject(EnvironmentInjector));
const sayFarewell = () => {
  const events = inject(EVENT_PROVIDER);
  inject(DestroyRef).onDestroy(() => events.dispatch(ping('farewell')));
  return events;
};

/** What a team from NgRx would run into. It is run with and without zone.js. */
export function trapsSuite(...mode) {
  for (const [name, scheduler] of Object.entries({ none: undefined, asapScheduler })) {
    describe(`an event from DestroyRef.onDestroy on a bus with bubble, with scheduler ${name}`, () => {
      const providers = () => [provideEventBus({ bubble: ping, scheduler })];

      for (const [where, open] of Object.entries({
        async component() {
          const fixture = await render(component((self) => (self.events = sayFarewell()), { providers: providers() }));
          return [fixture.componentInstance.events, fixture];
        },
        route() {
          const injector = route(providers());
          return [runInInjectionContext(injector, sayFarewell), injector];
        },
      })) {
        it(`reaches the parent from a ${where}, whose bus is closed when that is destroyed`, async () => {
          const heard = record(application(...mode).events.observe(ping), payloadOf);
          const [events, owner] = await open();
          owner.destroy();
          events.dispatch(ping('too late'));
          expect(events.canDispatch()).to.equal(false);
          expect(heard).to.deep.equal(['farewell']);
        });
      }

      it('leaves the bus closed although another callback throws', async () => {
        application(...mode);
        const injector = route(providers());
        const events = injector.get(EVENT_PROVIDER);
        injector.get(DestroyRef).onDestroy(throwing(new Error('boom')));
        expect(() => injector.destroy()).to.throw('boom');
        await sleep();
        expect(events.canDispatch()).to.equal(false);
      });
    });
  }

  describe('provideListeners', () => {
    it('warns once of a class that lives twice on one bus, and not after a route has ended or on two buses', () => {
      application(...mode);
      const warn = sinon.stub();
      const Tags = Injectable()(class Tags {});
      const original = console.warn;
      console.warn = (...args) => warn(args.join(' '));
      route(provideListeners(Tags)).destroy();
      route(provideListeners(Tags));
      route(provideEventBus(), provideListeners(Tags));
      const before = warn.callCount;
      range(2).forEach(() => route(provideListeners(Tags)));
      console.warn = original;
      expect(before).to.equal(0);
      expect(warn.args.map(([text]) => /Tags twice.*providedIn: 'root'/.test(text))).to.deep.equal(
        inFullBuild([true], []),
      );
    });

    it('makes a root service with its useFactory', () => {
      const useFactory = sinon.spy(() => ({ listening: listen(ping, () => {}) }));
      const Service = Injectable({ providedIn: 'root', useFactory })(class {});
      const { events } = application(...mode, provideListeners(Service));
      expect(events.listenerCount(ping)).to.equal(1);
      expect(TestBed.inject(Service)).to.equal(useFactory.firstCall.returnValue);
    });
  });

  describe('markForCheck: false', () => {
    for (const [what, start] of Object.entries({
      listen: (set) => listen(ping, set, { markForCheck: false }),
      'listen with work': (set) =>
        listen(ping, async (event) => set(event), { markForCheck: false, concurrency: 'concat', keepLatest: true }),
      respondTo: (set) => respondTo(ping, (event) => of(set(event)), { markForCheck: false, maxConcurrency: 2 }),
    })) {
      it(`has only the row whose signal ${what} has changed refreshed`, async () => {
        const { events, app } = application(...mode);
        const refreshed = new Set();
        let rows = 0;
        const construct = (self) => {
          const [id, label] = [rows++, signal('-')];
          self.show = () => (refreshed.add(id), label());
          start(({ payload }) => void (payload === id && label.set('x')));
        };
        const Row = component(construct, { template: '{{ show() }}' });
        const fixture = await render(
          component(() => {}, { imports: [Row], template: `<${Row.selector} />`.repeat(5) }),
        );
        refreshed.clear();
        events.dispatch(ping(3));
        await sleep();
        await app.whenStable();
        expect(fixture.text()).to.equal('---x-');
        expect([...refreshed]).to.deep.equal([3]);
      });
    }
  });

  describe('listen', () => {
    it('marks the new view after a hot swap of the template', async () => {
      const { events, app } = application(...mode);
      const Card = component((self) => listen(ping, ({ payload }) => (self.text = payload)));
      const fixture = await render(component(() => {}, { imports: [Card], template: `<${Card.selector} />` }));
      const swapped = component(() => {}, { template: 'new {{ text }}' }).ɵcmp;
      const define = (type) =>
        Object.defineProperty(type, 'ɵcmp', { value: { ...swapped, type }, configurable: true, writable: true });
      define(Object.assign(Card, { original: Card.ɵcmp })).ɵcmp = Card.original;
      ɵɵreplaceMetadata(Card, define, [], []);
      await app.whenStable();
      events.dispatch(ping('fresh'));
      await app.whenStable();
      expect(fixture.text()).to.equal('new fresh');
    });

    for (const by of ['signal', 'host']) {
      it(`has the work of once cancelled by its ${by}, without AbortSignal.any`, () => {
        const [{ events }, controller, work] = [application(...mode), new AbortController(), new Subject()];
        const [injector, any] = [route(), sinon.stub(AbortSignal, 'any').value(undefined)];
        listen(ping, () => work, { once: true, signal: controller.signal, concurrency: 'merge', injector });
        any.restore();
        events.dispatch(ping());
        expect(work.observed).to.equal(true);
        if (by === 'signal') controller.abort();
        else injector.destroy();
        expect(work.observed).to.equal(false);
      });
    }
  });

  describe('pipeFrom', () => {
    it('holds no stability, runs its operator outside the zone and the listeners inside, and ends with its host', async () => {
      const [{ events, app }, zones] = [application(...mode), []];
      const noteZone = () => void zones.push('Zone' in globalThis && NgZone.isInAngularZone());
      const fixture = await render(
        component((self) => {
          pipeFrom(ping, pipe(tap(noteZone), bufferTime(300_000), mergeAll(), ignoreElements()));
          pipeFrom(
            ping,
            pipe(
              delay(5),
              tap(noteZone),
              map(({ payload }) => pong(payload)),
            ),
          );
          listen(pong, ({ payload }) => (noteZone(), (self.text = payload)));
        }),
      );
      TestBed.inject(NgZone).run(() => events.dispatch(ping('late')));
      await app.whenStable();
      await until(() => fixture.text() === 'late');
      expect(zones).to.deep.equal([false, false, 'Zone' in globalThis]);
      fixture.destroy();
      expect(events.listenerCount(ping)).to.equal(0);
    });

    it('sends a failure to ErrorHandler', () => {
      const { events, errors } = application(...mode);
      pipeFrom(ping, map(throwing('boom')), { injector: route() });
      events.dispatch(ping());
      expect(errors).to.deep.equal(['boom']);
    });
  });

  describe('an error for a wrong selection', () => {
    for (const [name, start] of Object.entries({ listen, respondTo, pipeFrom })) {
      it(`names ${name}`, () => {
        application(...mode);
        for (const wrong of ['ping', [], [pong()]]) {
          expect(() => TestBed.runInInjectionContext(() => start(wrong, identity))).to.throw(
            TypeError,
            new RegExp(`(to|of) ${name} `),
          );
        }
      });
    }
  });
}
