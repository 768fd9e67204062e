import 'zone.js/node';
import { application, component, render, useTestBed } from '../support/angular.js';
import { ChangeDetectionStrategy, ErrorHandler, NgZone, provideZoneChangeDetection } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { listen, provideEventBus } from 'rx-jeve/angular';
import { animationFrameScheduler, asapScheduler, asyncScheduler, queueScheduler } from 'rxjs';
import sinon from 'sinon';
import { ping, range, sleep, throwing } from '../support/fixtures.js';
import { lastingWorkSuite } from './suites/lasting-work.js';
import { changeDetectionSuite } from './suites/change-detection.js';
import { argumentErrorsSuite } from './suites/argument-errors.js';
import { destroyedHostSuite } from './suites/destroyed-host.js';
import { dispatchFromSuite } from './suites/dispatch-from.js';
import { farewellSuite } from './suites/farewell.js';
import { listenSuite } from './suites/listen.js';
import { pipeFromSuite } from './suites/pipe-from.js';
import { provideListenersSuite } from './suites/provide-listeners.js';

const SCHEDULERS = { none: undefined, queueScheduler, asapScheduler, asyncScheduler, animationFrameScheduler };

describe('with zone.js', function () {
  this.timeout(20000);
  useTestBed();
  changeDetectionSuite(provideZoneChangeDetection());
  lastingWorkSuite(provideZoneChangeDetection());
  farewellSuite(provideZoneChangeDetection());
  provideListenersSuite(provideZoneChangeDetection());
  listenSuite(provideZoneChangeDetection());
  pipeFromSuite(provideZoneChangeDetection());
  dispatchFromSuite(provideZoneChangeDetection());
  destroyedHostSuite(provideZoneChangeDetection());
  argumentErrorsSuite(provideZoneChangeDetection());

  it('calls ErrorHandler outside the zone, as Angular does', async () => {
    const zones = [];
    const useValue = { handleError: () => zones.push(NgZone.isInAngularZone()) };
    const { events } = application(provideZoneChangeDetection(), { provide: ErrorHandler, useValue });
    events.on(ping, throwing('thrown'));
    events.on(ping, () => Promise.reject('rejected'));
    await TestBed.inject(NgZone).run(() => events.dispatchAsync(ping()));
    expect(zones).to.deep.equal([false, false]);
  });

  for (const [name, scheduler] of Object.entries(SCHEDULERS)) {
    for (const from of ['run', 'runOutsideAngular']) {
      describe(`scheduler ${name}, dispatched in ${from}`, () => {
        let events, app;
        const burst = async (length) => {
          TestBed.inject(NgZone)[from](() => range(length).forEach((index) => events.dispatch(ping(index))));
          await app.whenStable();
          await sleep(30);
        };
        beforeEach(() => ({ events, app } = application(provideZoneChangeDetection(), provideEventBus({ scheduler }))));

        it('shows 1,000 events in an OnPush component with at most two change detections', async () => {
          const fixture = await render(component((self) => listen(ping, ({ payload }) => (self.text = payload))));
          await sleep(30);
          // Every change detection goes through this method, whichever scheduler asked for it.
          const tick = sinon.spy(app, '_tick');
          await burst(1000);
          expect(fixture.text()).to.equal('999');
          expect(tick.callCount).to.be.within(1, 2);
        });

        it('runs listeners and subscribers in the zone, so a Default component needs no listen', async () => {
          const zones = [];
          const construct = (self) => {
            events.on(ping, () => (self.text = 'told'));
            for (const stream of [events.observe(ping), events.events$])
              stream.subscribe(() => zones.push(NgZone.isInAngularZone()));
          };
          const fixture = await render(component(construct, { changeDetection: ChangeDetectionStrategy.Default }));
          await sleep(30);
          const tick = sinon.spy(app, '_tick');
          await burst(1000);
          expect([fixture.text(), zones]).to.deep.equal(['told', Array(2000).fill(true)]);
          expect(tick.callCount).to.be.within(1, 2);
        });
      });
    }
  }
});
