import { isDeepStrictEqual } from 'node:util';
import * as jest from '@jest/expect-utils';
import * as vitest from '@vitest/expect';
import { expect, util } from 'chai';
import jasmineCore from 'jasmine-core';
import lodash from 'lodash';
import { asapScheduler } from 'rxjs';
import { TestScheduler } from 'rxjs/testing';
import { create } from '../../support/bus.js';
import { ping, UserAdded } from '../../support/fixtures.js';

/** Jasmine hands its equality only to a matcher, inside a spec of its own. */
async function findJasmineEquality() {
  let isEqual;
  jasmineCore.it('has a matcher', () => {
    const toShow = (matchersUtil) => (
      (isEqual = matchersUtil.equals.bind(matchersUtil)),
      { compare: () => ({ pass: true }) }
    );
    jasmineCore.jasmine.addMatchers({ toShow });
    jasmineCore.expect().toShow();
  });
  await jasmineCore.jasmine.getEnv().execute();
  return isEqual;
}

const strictly =
  ({ equals, iterableEquality, typeEquality }) =>
  (one, other) =>
    equals(one, other, [iterableEquality, typeEquality], true);

const EQUALITIES = {
  Node: isDeepStrictEqual,
  chai: util.eql,
  lodash: lodash.isEqual,
  Jasmine: await findJasmineEquality(),
  Jest: strictly(jest),
  Vitest: strictly(vitest),
};

for (const [name, isEqual] of Object.entries(EQUALITIES)) {
  describe(`to the deep equality of ${name}`, () => {
    for (const [kind, make] of Object.entries({ 'an event type': ping, 'a class': (text) => new UserAdded(text) })) {
      for (const [state, scheduler] of Object.entries({ delivered: undefined, queued: asapScheduler })) {
        it(`a ${state} event of ${kind} equals a fresh one, and no other`, () => {
          const event = make('a');
          create({}, scheduler).events.dispatch(event);
          expect(isEqual(event, make('a'))).to.equal(true);
          expect(isEqual(event, make('b'))).to.equal(false);
        });
      }
    }

    it('a marble test finds the events that it expects', () => {
      const scheduler = new TestScheduler((actual, expected) => expect(isEqual(actual, expected)).to.equal(true));
      scheduler.run(({ hot, expectObservable }) => {
        const { events } = create();
        hot('-a').subscribe((text) => events.dispatch(ping(text)));
        expectObservable(events.observe(ping)).toBe('-a', { a: ping('a') });
      });
    });
  });
}
