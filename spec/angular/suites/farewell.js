import { expect } from 'chai';
import { EVENT_PROVIDER, provideEventBus } from 'rx-jeve/angular';
import { asapScheduler } from 'rxjs';
import { application, component, render, route } from '../../support/angular.js';
import { DestroyRef, inject, runInInjectionContext } from '@angular/core';
import { payloadOf, ping, record, throwing } from '../../support/fixtures.js';
import { until } from '../../support/bridge/contract.js';

const sayFarewell = () => {
  const events = inject(EVENT_PROVIDER);
  inject(DestroyRef).onDestroy(() => events.dispatch(ping('farewell')));
  return events;
};

/** What a host dispatches as it is destroyed. The suite runs with and without zone.js. */
export function farewellSuite(...mode) {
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
        await until(() => !events.canDispatch());
        expect(events.canDispatch()).to.equal(false);
      });
    });
  }
}
