import { expect } from 'chai';
import fc from 'fast-check';
import { runOnBus } from '../support/model/bus.js';
import { runOnModel } from '../support/model/model.js';
import { programs } from '../support/model/programs.js';
import { takeLogged } from '../support/hooks.js';
import { PROVIDERS } from '../support/providers.js';
import { STORES } from '../support/stores.js';

const settings = { seed: Number(process.env.SEED ?? 20261220), numRuns: Number(process.env.RUNS ?? 100) };
const providerNamed = (name) => PROVIDERS.find((kind) => kind.name === name);

describe('generated programs', function () {
  this.timeout(settings.numRuns * 500);
  // Abortions that reach no caller are logged. The call log shows their effect.
  afterEach(takeLogged);

  for (const provider of PROVIDERS) {
    for (const store of STORES) {
      it(`follow the model on the ${provider.name} provider with ${store.name}`, () =>
        fc.assert(
          fc.asyncProperty(programs({ priorities: store.priorities }), async (program) => {
            expect(await runOnBus(program, provider, store)).to.deep.equal(runOnModel(program, provider));
          }),
          settings,
        ));
    }
  }

  it('run alike through the pipeline and its fused loop', () =>
    fc.assert(
      fc.asyncProperty(programs({ priorities: true, nested: false }), async (program) => {
        const store = STORES.find(({ priorities }) => priorities);
        const [fused, piped] = [providerNamed('synchronous'), providerNamed('queue')];
        expect(await runOnBus(program, piped, store)).to.deep.equal(await runOnBus(program, fused, store));
      }),
      { ...settings, numRuns: settings.numRuns * 10 },
    ));
});
