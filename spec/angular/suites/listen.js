import { expect } from 'chai';
import { listen, respondTo } from 'rx-jeve/angular';
import { of, Subject } from 'rxjs';
import sinon from 'sinon';
import { application, component, render, route } from '../../support/angular.js';
import { ɵɵreplaceMetadata, signal } from '@angular/core';
import { ping } from '../../support/fixtures.js';
import { until } from '../../support/bridge/contract.js';

/** Which views `listen` refreshes, and when its work ends. The suite runs with and without zone.js. */
export function listenSuite(...mode) {
  describe('the option filter', () => {
    for (const [name, start] of Object.entries({
      listen,
      'listen with concurrency': (type, handler, options) =>
        listen(type, handler, { ...options, concurrency: 'merge' }),
      respondTo,
    })) {
      it(`of ${name} has only the views refreshed whose listener was called`, async () => {
        const [{ events, app }, checks] = [application(...mode), []];
        const row = (id) =>
          component(
            (self) => {
              self.check = () => void checks.push(id);
              start(ping, () => void (self.text = 'chosen'), { filter: ({ payload }) => payload === id });
            },
            { template: '{{ text }}{{ check() }}' },
          );
        const rows = [row('a'), row('b')];
        const template = rows.map(({ selector }) => `<${selector} />`).join('|');
        const fixture = await render(component(() => {}, { imports: rows, template }));
        checks.length = 0;
        events.dispatch(ping('b'));
        await app.whenStable();
        await until(() => fixture.text() === 'nothing|chosen');
        expect(checks).to.not.include('a');
      });
    }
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
        await until(() => fixture.text().includes('x'));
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
}
