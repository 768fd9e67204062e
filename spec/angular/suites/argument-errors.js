import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { listen, pipeFrom, respondTo } from 'rx-jeve/angular';
import { identity } from 'rxjs';
import { application } from '../../support/angular.js';
import { pong } from '../../support/fixtures.js';

/** The errors for wrong arguments. The suite runs with and without zone.js. */
export function argumentErrorsSuite(...mode) {
  describe('an error for a wrong selection', () => {
    for (const [name, start] of Object.entries({ listen, respondTo, pipeFrom })) {
      it(`names ${name}`, () => {
        application(...mode);
        for (const wrong of ['ping', [], [pong()]]) {
          expect(() => TestBed.runInInjectionContext(() => start(wrong, identity))).to.throw(
            TypeError,
            new RegExp(`(to|of) ${name} `),
          );
        }
      });
    }
  });
}
