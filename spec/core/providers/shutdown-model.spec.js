import { expect } from 'chai';
import fc from 'fast-check';
import * as core from 'rx-jeve';
import { bridge } from 'rx-jeve/bridge';
import { findBrokenRules, shutdownPrograms } from '../../support/model/shutdown-programs.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';

describe('generated programs in which a part is closed, drained, killed or cancelled', () => {
  it('do each accepted event, or tell somebody', async () => {
    const property = fc.asyncProperty(shutdownPrograms, async (program) => {
      expect(await findBrokenRules({ ...core, bridge }, program)).to.deep.equal([]);
    });
    await fc.assert(property, { ...PROPERTY_SETTINGS, numRuns: PROPERTY_SETTINGS.numRuns * 20 });
  }).timeout(PROPERTY_SETTINGS.numRuns * 1000);
});
