import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { listen, provideEventBus, provideListeners } from 'rx-jeve/angular';
import sinon from 'sinon';
import { application, route } from '../../support/angular.js';
import { inject, Injectable, InjectionToken } from '@angular/core';
import { inFullBuild, ping, range } from '../../support/fixtures.js';

/** The services of `provideListeners`. The suite runs with and without zone.js. */
export function provideListenersSuite(...mode) {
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

    /** A service that listens to `ping`, after it has injected any `needs`. */
    function listening(providedIn, ...needs) {
      const started = sinon.spy();
      const Service = Injectable({ providedIn })(
        class Service {
          constructor() {
            started();
            for (const need of needs) inject(need);
            listen(ping, () => {});
          }
        },
      );
      return { Service, started };
    }

    it("makes a providedIn: 'any' service once for an application and its routes", () => {
      const { Service, started } = listening('any');
      const { events } = application(...mode, provideListeners(Service));
      expect(route(provideListeners(Service)).get(Service)).to.equal(TestBed.inject(Service));
      expect(events.listenerCount(ping)).to.equal(1);
      sinon.assert.calledOnce(started);
    });

    for (const providedIn of ['root', 'any']) {
      it(`makes a providedIn: '${providedIn}' service on each visit of the route whose provider it injects`, () => {
        const [{ events }, token] = [application(...mode), new InjectionToken('of the route')];
        const { Service } = listening(providedIn, token);
        const warn = sinon.stub();
        const original = console.warn;
        console.warn = (...args) => warn(args.join(' '));
        const counts = range(2).map(() => {
          const visit = route({ provide: token, useValue: 1 }, provideListeners(Service));
          const count = events.listenerCount(ping);
          visit.destroy();
          return count;
        });
        console.warn = original;
        expect(counts).to.deep.equal([1, 1]);
        sinon.assert.calledOnce(warn);
        expect(warn.args[0][0]).to.match(/cannot make Service \(.*(NG0201|No provider).*on the route/);
      });
    }

    for (const order of ['first', 'last']) {
      it(`makes a root service on the route that needs another such one, which is listed ${order}`, () => {
        const [{ events }, token] = [application(...mode), new InjectionToken('of the route')];
        const Store = listening('root', token).Service;
        const Effects = listening('root', Store).Service;
        const original = console.warn;
        console.warn = () => {};
        route(
          { provide: token, useValue: 1 },
          order === 'first' ? provideListeners(Store, Effects) : provideListeners(Effects, Store),
        );
        console.warn = original;
        expect(events.listenerCount(ping)).to.equal(2);
      });
    }

    it('does not hide a cycle', () => {
      application(...mode);
      const Service = Injectable({ providedIn: 'root' })(
        class {
          below = route(provideListeners(Service));
        },
      );
      expect(() => TestBed.inject(Service)).to.throw('NG0200');
    });

    it('makes a root service with its useFactory', () => {
      const useFactory = sinon.spy(() => ({ listening: listen(ping, () => {}) }));
      const Service = Injectable({ providedIn: 'root', useFactory })(class {});
      const { events } = application(...mode, provideListeners(Service));
      expect(events.listenerCount(ping)).to.equal(1);
      expect(TestBed.inject(Service)).to.equal(useFactory.firstCall.returnValue);
    });
  });
}
