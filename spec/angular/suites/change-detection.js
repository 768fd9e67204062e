// Change detection must end, and show what it should, when it dispatches. The suite runs with and without zone.js.
import { application, component, render } from '../../support/angular.js';
import { ChangeDetectionStrategy, inject, NgZone } from '@angular/core';
import { expect } from 'chai';
import { EVENT_PROVIDER, listen, provideEventBus } from 'rx-jeve/angular';
import { asapScheduler, asyncScheduler, queueScheduler } from 'rxjs';
import { ping, pong, range, sleep } from '../../support/fixtures.js';
import { until } from '../../support/bridge/contract.js';

const SCHEDULERS = { none: undefined, queueScheduler, asapScheduler, asyncScheduler };
const ALWAYS = { changeDetection: ChangeDetectionStrategy.Default };

/** Where a runaway would stop, so that a failure is no frozen process. */
const RUNAWAY = 200;

const LISTENERS = {
  listen: () => listen(ping, () => {}),
  'an async listen': () => listen(ping, async () => {}),
  on: () => inject(EVENT_PROVIDER).on(ping, () => {}),
  'a subscriber': () => inject(EVENT_PROVIDER).events$.subscribe(),
  'a nested dispatch': () => {
    const events = inject(EVENT_PROVIDER);
    events.on(ping, () => events.dispatch(pong()));
    listen(pong, () => {});
  },
};

export function changeDetectionSuite(...providers) {
  for (const [name, scheduler] of Object.entries(SCHEDULERS)) {
    describe(`a dispatch during change detection, scheduler ${name}`, () => {
      for (const [who, register] of Object.entries(LISTENERS)) {
        for (const from of ['ngDoCheck', 'ngAfterViewChecked', 'the template', 'outside the zone']) {
          it(`from ${from} lets it end, with ${who}`, async () => {
            const { events, app, errors } = application(...providers, provideEventBus({ scheduler }));
            let sent = 0;
            const send = () => void (++sent < RUNAWAY && events.dispatch(ping()));
            const construct = (self) => {
              const zone = inject(NgZone);
              self.send = from === 'outside the zone' ? () => zone.runOutsideAngular(send) : send;
              register();
            };
            const Sender = component(construct, { ...ALWAYS, template: from === 'the template' ? '{{ send() }}' : '' });
            if (from !== 'the template') {
              Sender.prototype[from.startsWith('ng') ? from : 'ngAfterViewChecked'] = function () {
                this.send();
              };
            }
            await render(component(() => {}, { ...ALWAYS, imports: [Sender], template: `<${Sender.selector} />` }));
            for (let before; before !== sent; await sleep(12)) before = sent;
            await app.whenStable();
            expect(sent).to.be.within(1, 60);
            expect(errors).to.deep.equal([]);
          });
        }
      }

      it('from ngOnInit shows in a view that was checked already, time after time and in a chain', async () => {
        const { events, app } = application(...providers, provideEventBus({ scheduler }));
        const Title = component((self) => listen(ping, ({ payload }) => (self.text = payload)));
        const Row = component(() => {}, { template: '' });
        let rows = 0;
        Row.prototype.ngOnInit = () => events.dispatch(ping(++rows));
        const construct = (self) => {
          self.rows = [];
          listen(pong, () => self.rows.push(0));
          listen(ping, ({ payload }) => payload % 3 && events.dispatch(pong()));
        };
        const List = component(construct, {
          imports: [Row],
          template: `@for (_ of rows; track $index) { <${Row.selector} /> }`,
        });
        const Frame = component(() => {}, { imports: [Title], template: `<${Title.selector} />` });
        const template = `<${Frame.selector} /><${List.selector} />`;
        const fixture = await render(component(() => {}, { imports: [Frame, List], template }));
        for (const round of range(8)) {
          events.dispatch(pong());
          await app.whenStable();
          await until(() => Number(fixture.text()) >= 3 * (round + 1));
          await app.whenStable();
          expect(fixture.text()).to.equal(String(3 * (round + 1)));
        }
      });
    });
  }
}
