import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { listen, provideEventBus, provideListeners } from 'rx-jeve/angular';
import sinon from 'sinon';
import { application, route } from '../../support/angular.js';
import { Injectable } from '@angular/core';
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

    it('makes a root service with its useFactory', () => {
      const useFactory = sinon.spy(() => ({ listening: listen(ping, () => {}) }));
      const Service = Injectable({ providedIn: 'root', useFactory })(class {});
      const { events } = application(...mode, provideListeners(Service));
      expect(events.listenerCount(ping)).to.equal(1);
      expect(TestBed.inject(Service)).to.equal(useFactory.firstCall.returnValue);
    });
  });
}
