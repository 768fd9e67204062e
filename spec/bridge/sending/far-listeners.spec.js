import { expect } from 'chai';
import fc from 'fast-check';
import { dispatchSettled, drain, eventType, respond } from 'rx-jeve';
import { overPool, overPort } from 'rx-jeve/bridge';
import { concat, defer, of } from 'rxjs';
import { create, join } from '../../support/bridge/pair.js';
import { deferred, payloadOf, ping, pong } from '../../support/fixtures.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';

describe('generated listeners', () => {
  const [answered, marker] = [eventType('answered'), eventType('marker')];
  const programs = fc.record({
    listeners: fc.array(
      fc.record({
        type: fc.nat(1),
        kind: fc.constantFrom('plain', 'plain', 'responder', 'reporter', 'concat', 'switch', 'exhaust'),
        isAsync: fc.boolean(),
        ending: fc.constantFrom('returns', 'returns', 'returns', 'throws', 'handles'),
      }),
      { maxLength: 5 },
    ),
    steps: fc.array(
      fc.oneof(
        fc.record({ type: fc.nat(1), way: fc.constantFrom('dispatch', 'dispatchAsync', 'dispatch$', 'settled') }),
        fc.record({ finish: fc.nat(3) }),
        fc.record({ cancel: fc.nat(3) }),
      ),
      { maxLength: 12, size: 'max' },
    ),
    drains: fc.boolean(),
  });

  /** Returns what the listeners log, and what the dispatching code learns. */
  async function run({ listeners, steps, drains }, over) {
    const [near, log, gates, results, types] = [create(), [], [], [], [ping, pong]];
    const [far, heard, cancels] = [over ? create() : near, [], []];
    far.on([...types, marker], () => {});
    near.on(answered, ({ payload }) => void heard.push(payload));
    if (over) join(near, far, { send: [...types, marker], receive: answered }, {}, over);
    const withProgress = (event, listener) =>
      concat(
        of(answered(`progress of ${event.payload}`)),
        defer(async () => listener(event)),
      );
    listeners.forEach(({ type, kind, isAsync, ending }, index) => {
      function end(event) {
        log.push(`${index} ends ${event.payload}`);
        if (ending === 'throws') throw new Error();
        if (ending === 'handles') event.handled = true;
        return kind === 'responder' || kind === 'reporter' ? answered(`${index} to ${event.payload}`) : undefined;
      }
      function listener(event) {
        log.push(`${index} starts ${event.payload}`);
        return isAsync ? gates[gates.push(deferred()) - 1].promise.then(() => end(event)) : end(event);
      }
      if (kind === 'responder') respond(far, types[type], listener);
      else if (kind === 'reporter') respond(far, types[type], (event) => withProgress(event, listener));
      else far.on(types[type], listener, { concurrency: kind === 'plain' ? undefined : kind });
    });

    const WAYS = {
      dispatch: (event) => near.dispatch(event),
      dispatchAsync: (event) => near.dispatchAsync(event).then(({ handled }) => handled),
      dispatch$(event) {
        const subscription = near.dispatch$(event).subscribe();
        cancels.push(() => subscription.unsubscribe());
      },
      async settled(event) {
        const controller = new AbortController();
        cancels.push(() => controller.abort());
        const { ok, outcome, answers } = await dispatchSettled(near, event, { signal: controller.signal });
        return outcome === 'cancelled' ? outcome : [ok, event.handled, answers.map(payloadOf)];
      },
    };
    const settle = () => dispatchSettled(near, marker()).then(() => new Promise(setImmediate));
    async function finish(index) {
      await settle();
      gates.splice(index % gates.length, 1)[0]?.resolve();
      await settle();
    }
    for (const [index, step] of steps.entries()) {
      if (step.way) results.push(WAYS[step.way](types[step.type](index)));
      else if ('finish' in step) await finish(step.finish);
      else await settle().then(() => cancels.splice(step.cancel % cancels.length, 1)[0]?.());
    }
    await settle();
    const drained = drains && drain(near);
    while (gates.length > 0) await finish(0);
    await drained;
    // After a far failure, answers wait for the acknowledgement, so unsubscribing from dispatch$ can drop them.
    const mayDropAnswers =
      listeners.some(({ ending }) => ending === 'throws') && steps.some(({ way }) => way === 'dispatch$');
    const outcome = [log, await Promise.all(results), mayDropAnswers ? [] : heard.sort()];
    for (const events of [near, far]) events.close();
    return outcome;
  }

  const PLACES = { 'behind a port': overPort, 'in a pool': (port) => overPool([port], { maxInFlight: 100 }) };
  for (const [place, over] of Object.entries(PLACES)) {
    it(`log the same, and tell the dispatcher the same, whether they are local or ${place}`, () =>
      fc.assert(
        fc.asyncProperty(
          programs,
          async (program) => void expect(await run(program, over)).to.deep.equal(await run(program)),
        ),
        { ...PROPERTY_SETTINGS, numRuns: PROPERTY_SETTINGS.numRuns * 2 },
      )).timeout(PROPERTY_SETTINGS.numRuns * 500);
  }
});
