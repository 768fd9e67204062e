import { application, component, render } from '../../support/angular.js';
import { ChangeDetectionStrategy, inject, Injectable, NgZone } from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { listen, provideEventBus, respondTo } from 'rx-jeve/angular';
import { asapScheduler, map, tap, timer } from 'rxjs';
import { deferred, ping, pong, sleep } from '../../support/fixtures.js';
import { until } from '../../support/bridge/contract.js';

/** What holds stability, and what shows on the screen. It is run with and without zone.js. */
export function lastingWorkSuite(...mode) {
  for (const [name, scheduler] of Object.entries({ none: undefined, asapScheduler })) {
    describe(`work that lasts, with scheduler ${name}`, () => {
      let events, app;
      beforeEach(() => ({ events, app } = application(...mode, provideEventBus({ scheduler }))));
      const dispatch = () => TestBed.inject(NgZone).run(() => events.dispatch(ping()));
      const isStable = () => app.whenStable().then(() => true);
      const untilAborted = (_, signal) =>
        new Promise(() => {
          const id = setTimeout(() => {}, 300_000);
          signal.addEventListener('abort', () => clearTimeout(id));
        });

      for (const [what, start] of Object.entries({
        'an idle timer in the background': () =>
          listen(ping, () => timer(300_000), { concurrency: 'switch', background: true }),
        'a promise in the background': () => listen(ping, untilAborted, { background: true }),
        "a responder's promise in the background": () => respondTo(ping, untilAborted, { background: true }),
        "a responder's Observable": () => respondTo(ping, () => timer(300_000).pipe(map(pong))),
      })) {
        it(`is stable during ${what}`, async () => {
          TestBed.runInInjectionContext(start);
          dispatch();
          expect(await isStable()).to.equal(true);
        });
      }

      for (const [what, start] of Object.entries({ listen, respondTo })) {
        it(`is not stable until the promise of ${what} has settled`, async () => {
          const work = deferred();
          TestBed.runInInjectionContext(() => start(ping, () => work.promise, { concurrency: 'merge' }));
          dispatch();
          // No event shows that stability will not come. A busy machine cannot fail this wait.
          expect(await Promise.race([isStable(), sleep(150).then(() => false)])).to.equal(false);
          work.resolve();
          expect(await isStable()).to.equal(true);
        });

        for (const [kind, later] of Object.entries({
          Observable: (change) =>
            timer(20).pipe(
              tap(change),
              map(() => {}),
            ),
          promise: (change) => sleep(20).then(() => void change()),
        })) {
          it(`shows a plain field that the background ${kind} of ${what} has set`, async () => {
            const fixture = await render(
              component((self) => start(ping, () => later(() => (self.text = 'late')), { background: true })),
            );
            dispatch();
            await until(() => fixture.text() !== 'nothing');
            await app.whenStable();
            expect(fixture.text()).to.equal('late');
          });
        }
      }

      if (!('Zone' in globalThis)) return;
      it('detects changes after background work of a service', async () => {
        const State = Injectable({ providedIn: 'root' })(
          class {
            text = 'nothing';
            listening = listen(ping, () => timer(20).pipe(tap(() => (this.text = 'late'))), { background: true });
          },
        );
        const metadata = { template: '{{ state.text }}', changeDetection: ChangeDetectionStrategy.Default };
        const fixture = await render(component((self) => (self.state = inject(State)), metadata));
        dispatch();
        await until(() => fixture.text() !== 'nothing');
        expect(fixture.text()).to.equal('late');
      });
    });
  }
}
