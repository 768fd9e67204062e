import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { listen, pipeFrom } from 'rx-jeve/angular';
import { bufferTime, delay, ignoreElements, map, mergeAll, mergeWith, pipe, tap, throwError } from 'rxjs';
import { application, component, render, route } from '../../support/angular.js';
import { NgZone } from '@angular/core';
import { until } from '../../support/bridge/contract.js';
import { ping, pong, throwing } from '../../support/fixtures.js';

/** The pipelines of `pipeFrom`. The suite runs with and without zone.js. */
export function pipeFromSuite(...mode) {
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

    it('sends a failure that comes before any event to ErrorHandler', () => {
      const { errors } = application(...mode);
      pipeFrom(ping, mergeWith(throwError(() => 'boom')), { injector: route() });
      expect(errors).to.deep.equal(['boom']);
    });

    it('sends a failure to ErrorHandler', () => {
      const { events, errors } = application(...mode);
      pipeFrom(ping, map(throwing('boom')), { injector: route() });
      events.dispatch(ping());
      expect(errors).to.deep.equal(['boom']);
    });
  });
}
