import { expect } from 'chai';
import fc from 'fast-check';
import { importRelease } from '../../scripts/releases.js';
import { findBrokenRules, shutdownPrograms } from '../support/model/shutdown-programs.js';

describe('the generated programs of shutdown', () => {
  it('find the faults that 1.0.0 is known to have, which shows that their rules can fail', async () => {
    const release = await importRelease('bd6806f');
    const found = new Set();
    for (const program of fc.sample(shutdownPrograms, { seed: 1, numRuns: 2000 })) {
      for (const rule of await findBrokenRules(release, program)) found.add(rule);
    }
    expect([...found]).to.include.members([
      'an event is not sent, and nobody is told',
      'the child misses an event, and nobody is told',
      'cancelled work starts',
      'a bus stays half closed',
    ]);
  });
});
