import { expect } from 'chai';
import * as core from 'rx-jeve';
import * as bridging from 'rx-jeve/bridge';
import { importRelease, RELEASES } from '../../scripts/releases.js';
import { until } from '../support/bridge/contract.js';
import { deferred, range, record, sleep } from '../support/fixtures.js';

const current = { ...core, ...bridging };

RELEASES.forEach((release) =>
  describe(`a port with the release ${release} on one end`, () => {
    let last, sides, channel;
    before(async () => (last = await importRelease(release)));
    afterEach(() => {
      for (const { events } of sides) events.close();
      channel.port1.close();
      for (const { errors } of sides) expect(errors).to.deep.equal(['|']);
    });

    function createSide(
      { EventProvider, eventType, bridge, overPort, overPool },
      port,
      { pool, reconnect, ...options } = {},
    ) {
      const [events, job, state] = [
        EventProvider.createDefault(),
        eventType('job'),
        eventType('state', { replay: true }),
      ];
      const failures = record(events.failures$, ({ error }) => error);
      events.setExceptionCallback(() => {});
      const transport = pool ? overPool([port]) : overPort(port, { reconnect });
      const link = bridge(events, transport, { send: [job, state], receive: [job, state], ...options });
      return { events, job, state, link, failures, errors: record(link.errors$) };
    }

    function connect(sender, receiver, options) {
      channel = new MessageChannel();
      sides = [createSide(sender, channel.port1, options), createSide(receiver, channel.port2)];
      return sides;
    }

    for (const direction of ['to the old side', 'from the old side']) {
      const releases = () => (direction === 'to the old side' ? [current, last] : [last, current]);

      it(`carries a burst, large payloads and a replay event ${direction}`, async () => {
        const [near, far] = connect(...releases());
        const heard = record(far.events.observe([far.job, far.state]), ({ payload }) => payload);
        const payloads = [...range(300), new Map([[1, 2]]), range(500)];
        near.events.dispatch(near.state('dark'));
        await near.link.whenOpen();
        for (const payload of payloads) near.events.dispatch(near.job(payload));
        await near.events.whenIdle();
        expect([heard, near.failures]).to.deep.equal([['dark', ...payloads], []]);
      });

      it(`brings a veto and a failure back, and closes at a goodbye, ${direction}`, async () => {
        const [near, far] = connect(...releases());
        far.events.on(far.job, (event) => sleep().then(() => (event.handled = event.payload)));
        far.events.on(far.job, () => Promise.reject(new RangeError('far')));
        const handled = [];
        for (const veto of [true, false]) handled.push((await near.events.dispatchAsync(near.job(veto))).handled);
        expect([handled, near.failures.map(({ cause }) => cause.name)]).to.deep.equal([[true, false], ['RangeError']]);
        near.link.unsubscribe();
        await until(() => far.link.closed);
      });
    }

    if (release === '619c558')
      it('leaves out the metadata and the cancellation that the old side lacks, also in a pool', async () => {
        const [near, far] = connect(current, last, {
          pool: true,
          metadata: { capture: () => ({ a: 'b' }) },
          idOf: () => 'id',
        });
        const [controller, gate, origins] = [new AbortController(), deferred(), []];
        far.events.on(far.job, (event) => (origins.push(last.originOf(event)), controller.abort(), gate.promise));
        expect((await core.dispatchSettled(near.events, near.job(), { signal: controller.signal })).outcome).to.equal(
          'cancelled',
        );
        gate.resolve();
        expect((await core.dispatchSettled(near.events, near.job())).ok).to.equal(true);
        expect(origins[0]).to.have.keys('id', 'sender', 'time', 'attempt').and.include({ id: 'id' });
      });

    it('with reconnect serves one old bridge after another', async () => {
      const [lasting, first] = connect(current, last, { reconnect: true });
      const heard = record(lasting.events.observe(lasting.job), ({ payload }) => payload);
      await first.events.dispatchAsync(first.job(1));
      first.link.unsubscribe();
      const second = createSide(last, channel.port2);
      sides.push(second);
      await second.events.dispatchAsync(second.job(2));
      expect(heard).to.deep.equal([1, 2]);
    });
  }),
);
