import { computed, Injectable, NgZone, signal } from '@angular/core';
import { toObservable } from '@angular/core/rxjs-interop';
import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { drain } from 'rx-jeve';
import { dispatchFrom, listen, provideEventBus, provideListeners } from 'rx-jeve/angular';
import { asyncScheduler, BehaviorSubject, concat, interval, map, of, startWith, Subject, tap, throwError } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { application, component, render, route } from '../../support/angular.js';
import { until } from '../../support/bridge/contract.js';
import { payloadOf, ping, record, throwing, worded } from '../../support/fixtures.js';

const service = (construct) =>
  Injectable()(
    class {
      constructor() {
        construct();
      }
    },
  );

/** The sources of `dispatchFrom`. The suite runs with and without zone.js. */
export function dispatchFromSuite(...mode) {
  describe('dispatchFrom', () => {
    for (const [name, scheduler] of Object.entries({ synchronous: undefined, async: asyncScheduler })) {
      it(`gives a first value to every service of one provideListeners before the application is stable, on the ${name} bus`, async () => {
        const [source, heard] = [new BehaviorSubject('first'), []];
        const services = [
          service(() => dispatchFrom(source, ping)),
          service(() => listen(ping, ({ payload }) => heard.push(payload))),
        ];
        const { app } = application(...mode, provideEventBus({ scheduler }), provideListeners(...services));
        source.next('second');
        expect(heard).to.deep.equal([]);
        expect(record(app.isStable)).to.deep.equal([false]);
        await app.whenStable();
        expect(heard).to.deep.equal(['first', 'second']);
      });
    }

    it('dispatches at once what comes after the start', async () => {
      const [{ events }, quiet, eager] = [application(...mode), new Subject(), new BehaviorSubject('start')];
      const heard = record(events.observe(ping), payloadOf);
      for (const source of [quiet, eager]) dispatchFrom(source, ping, { injector: route() });
      quiet.next('quiet');
      expect(heard).to.deep.equal(['quiet']);
      await Promise.resolve();
      eager.next('eager');
      expect(heard).to.deep.equal(['quiet', 'start', 'eager']);
    });

    it('holds no stability, subscribes outside the zone, runs listeners inside, and ends with its host', async () => {
      const [{ app }, zones] = [application(...mode), {}];
      const noteZone = (name) => void (zones[name] = 'Zone' in globalThis && NgZone.isInAngularZone());
      let subscription;
      const fixture = await render(
        component((self) => {
          subscription = TestBed.inject(NgZone).run(() =>
            dispatchFrom(interval(5).pipe(tap(() => noteZone('source'))), ping),
          );
          listen(ping, () => (noteZone('listener'), (self.text = 'ticking')));
        }),
      );
      await app.whenStable();
      await until(() => fixture.text() === 'ticking');
      fixture.destroy();
      expect(zones).to.deep.equal({ source: false, listener: 'Zone' in globalThis });
      expect(subscription.closed).to.equal(true);
    });

    it('drops a first value whose host ends before it is due, and lets the application be stable', async () => {
      const [{ events, app }, injector] = [application(...mode), route()];
      const heard = record(events.observe(ping));
      dispatchFrom(of(1), ping, { injector });
      injector.destroy();
      await app.whenStable();
      expect(heard).to.deep.equal([]);
      expect(dispatchFrom(of(1), ping, { injector }).closed).to.equal(true);
    });

    it('has its first values dispatched by a drain that begins before they are due, or has begun', async () => {
      const { events } = application(...mode);
      const heard = record(events.observe(ping), payloadOf);
      dispatchFrom(of(1, 2), ping, { injector: route() });
      const draining = drain(events);
      dispatchFrom(of(3), ping, { injector: route() });
      await draining;
      expect(heard).to.deep.equal([1, 2, 3, '|']);
    });

    it('sends the failures of toEvents and of the source to ErrorHandler, in order', async () => {
      const { errors, app } = application(...mode);
      dispatchFrom(
        concat(
          of(1),
          throwError(() => 'source'),
        ),
        throwing('value'),
        { injector: route() },
      );
      await app.whenStable();
      expect(errors).to.deep.equal(['value', 'source']);
    });

    it('follows a signal onto the screen', async () => {
      const [{ app }, count] = [application(...mode), signal(1)];
      const fixture = await render(
        component((self) => {
          dispatchFrom(toObservable(count), ping);
          listen(ping, ({ payload }) => (self.text = payload));
        }),
      );
      count.set(2);
      await app.whenStable();
      await until(() => fixture.text() === '2');
    });

    it('runs toEvents untracked', () => {
      const [{ events }, source, other] = [application(...mode), new Subject(), signal(0)];
      const heard = record(events.observe(ping));
      dispatchFrom(source, () => ping(other()), { injector: route() });
      const emitting = computed(() => source.next());
      emitting();
      other.set(1);
      emitting();
      expect(heard).to.have.length(1);
    });

    it('stays on virtual time, with its first value in the first frame', () => {
      const { events } = application(...mode);
      new TestScheduler((actual, expected) => expect(actual).to.deep.equal(expected)).run(
        ({ cold, expectObservable }) => {
          expectObservable(events.observe(ping).pipe(map(payloadOf))).toBe('a-b');
          dispatchFrom(cold('--b|').pipe(startWith('a')), ping, { injector: route() });
        },
      );
    });

    it('is refused with bad arguments, and outside an injection context', () => {
      application(...mode);
      expect(() => dispatchFrom(signal(1), ping, { injector: route() })).to.throw(
        TypeError,
        worded('source must be an Observable'),
      );
      expect(() => dispatchFrom(of(1), null, { injector: route() })).to.throw(TypeError, worded('toEvents must be'));
      expect(() => dispatchFrom(of(1), ping)).to.throw('NG0203');
    });
  });
}
