import { expect } from 'chai';
import fc from 'fast-check';
import { eventType, link, PriorityListenerStore } from 'rx-jeve';
import sinon from 'sinon';
import { payloadOf, record } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';
import { PROVIDERS } from '../../support/providers.js';

const theme = eventType('theme', { replay: true });

describe('a replay type over links that go both ways', () => {
  let clock;
  beforeEach(() => (clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })));

  /** Each provider is the child of the one before. */
  function createChain(kinds) {
    const chain = kinds.map(({ make }) => closeAfter(make(new PriorityListenerStore())));
    chain.slice(1).forEach((child, index) => link(child, chain[index], { inherit: theme, bubble: theme }));
    return chain.map((events) => ({ events, heard: record(events.observe(theme), payloadOf) }));
  }

  function expectAllToHave(chain, value) {
    for (const { events, heard } of chain) {
      expect(heard.at(-1), 'the last that a listener has heard').to.equal(value);
      expect(record(events.observe(theme), payloadOf), 'the replay').to.deep.equal([value]);
    }
  }

  for (const first of PROVIDERS) {
    it(`leaves the later of two dispatches on both sides, from the ${first.name} provider to every other`, async () => {
      for (const second of PROVIDERS) {
        const chain = createChain([first, second]);
        chain[0].events.dispatch(theme('earlier'));
        chain[1].events.dispatch(theme('later'));
        await clock.runAllAsync();
        expectAllToHave(chain, 'later');
      }
    });
  }

  it('leaves one value on a whole chain, whoever dispatches when', () => {
    const kinds = fc.array(fc.constantFrom(...PROVIDERS), { minLength: 2, maxLength: 4 });
    const steps = fc.array(fc.tuple(fc.nat(3), fc.nat(2)), { minLength: 1, maxLength: 6 });
    const property = fc.asyncProperty(kinds, steps, async (kinds, steps) => {
      const chain = createChain(kinds);
      for (const [value, [side, microtasks]] of steps.entries()) {
        chain[side % chain.length].events.dispatch(theme(value));
        for (let turn = 0; turn < microtasks; turn++) await undefined;
      }
      await clock.runAllAsync();
      expectAllToHave(chain, chain[0].heard.at(-1));
    });
    return fc.assert(property, { ...PROPERTY_SETTINGS, numRuns: PROPERTY_SETTINGS.numRuns * 5 });
  });
});
