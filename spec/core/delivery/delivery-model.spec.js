import { expect } from 'chai';
import fc from 'fast-check';
import sinon from 'sinon';
import { takeLogged } from '../../support/hooks.js';
import { runOnBus } from '../../support/model/bus.js';
import { runOnModel } from '../../support/model/model.js';
import { programs } from '../../support/model/programs.js';
import { PROPERTY_SETTINGS as settings } from '../../support/properties.js';
import { PROVIDERS } from '../../support/providers.js';
import { STORES } from '../../support/stores.js';

const providerNamed = (name) => PROVIDERS.find((kind) => kind.name === name);
const priorityStore = STORES.find(({ priorities }) => priorities);

/** An interceptor keeps a provider off every short cut. */
const intercepted = (kind) => ({
  ...kind,
  name: `intercepted ${kind.name}`,
  make: (store, options) => kind.make(store, { ...options, interceptor: (invocation) => invocation.notifyListener() }),
});

/** On timers, the moment at which a poll's count starts afresh falls between deliveries. The model has no clock. */
const withoutSizeOnTimers = (program, { name }) =>
  ['async', 'animationFrame', 'parallel'].includes(name)
    ? { ...program, limits: { ...program.limits, maxCascadeSize: undefined } }
    : program;

describe('generated programs', function () {
  this.timeout(settings.numRuns * 1000);
  let run;
  beforeEach(() => {
    const clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    run = (...args) => runOnBus(...args, () => clock.runAllAsync());
  });
  // Abortions that reach no caller are logged. The call log shows their effect.
  afterEach(takeLogged);

  const followModel = (provider, store, shape, numRuns = settings.numRuns) =>
    fc.assert(
      fc.asyncProperty(programs({ priorities: store.priorities, ...shape }), async (generated) => {
        const program = withoutSizeOnTimers(generated, provider);
        expect(await run(program, provider, store)).to.deep.equal(runOnModel(program, provider));
      }),
      { ...settings, numRuns },
    );

  for (const provider of [...PROVIDERS, ...['synchronous', 'queue'].map(providerNamed).map(intercepted)]) {
    for (const store of STORES) {
      it(`follow the model on the ${provider.name} provider with ${store.name}`, () => followModel(provider, store));
    }

    it(`follow it with promises, waiters, replay and limits on the ${provider.name} provider`, () =>
      followModel(provider, priorityStore, { waiting: true }, settings.numRuns * 5));
  }

  it('run alike through the pipeline and its fused loop', () =>
    fc.assert(
      fc.asyncProperty(programs({ priorities: true, nested: false }), async (program) => {
        const [fused, piped] = [providerNamed('synchronous'), providerNamed('queue')];
        expect(await run(program, piped, priorityStore)).to.deep.equal(await run(program, fused, priorityStore));
      }),
      { ...settings, numRuns: settings.numRuns * 10 },
    ));
});
