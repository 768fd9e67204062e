import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { EVENT_PROVIDER, listen, pipeFrom, respondTo } from 'rx-jeve/angular';
import { identity } from 'rxjs';
import { application, route } from '../../support/angular.js';
import { inFullBuild, pong } from '../../support/fixtures.js';

/** The errors for wrong arguments. The suite runs with and without zone.js. */
export function argumentErrorsSuite(...mode) {
  it('says that a stub in place of the bus lacks a method', () => {
    const stub = { dispatch() {} };
    application(...mode, { provide: EVENT_PROVIDER, useValue: stub });
    const start = () => listen(pong, () => {}, { injector: route() });
    expect(start).to.throw(TypeError, inFullBuild('a stub that has no canDispatch. Keep the real bus'));
    stub.canDispatch = () => true;
    expect(start).to.throw(TypeError, inFullBuild('a stub that has no on.'));
  });

  it('tells pipeFrom with two operators to use pipe', () => {
    application(...mode);
    expect(() => pipeFrom(pong, identity, identity)).to.throw(TypeError, inFullBuild('pipe(first, second)', 'options'));
  });

  describe('an error for a wrong selection', () => {
    for (const [name, start] of Object.entries({ listen, respondTo, pipeFrom })) {
      it(`names ${name}`, () => {
        application(...mode);
        for (const wrong of ['ping', [], [pong()]]) {
          expect(() => TestBed.runInInjectionContext(() => start(wrong, identity))).to.throw(
            TypeError,
            new RegExp(inFullBuild(`(to|of) ${name} `, 'the (type|first argument)')),
          );
        }
      });
    }
  });
}
