import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import { createEventBus, dispatchSettled, drain, EventProvider, eventType, link, request, respond } from 'rx-jeve';
import { bridge, overPool } from 'rx-jeve/bridge';
import { overNatsReplies, overNatsRequests } from 'rx-jeve/nats';
import { firstValueFrom } from 'rxjs';
import sinon from 'sinon';
import { until } from '../../support/bridge/contract.js';
import { payloadOf, range, rejectionOf } from '../../support/fixtures.js';
import { ask, CALLING, noted, priced, progressed, servePrices, SERVING, wanted } from '../../support/nats/pricing.js';
import { errorOf, pricingOf } from '../../support/nats/pricing-world.js';
import { useWorld } from '../../support/nats/world.js';

const prefix = 'pricing';
const codeOf = ({ code }) => code;

describe('a request over NATS', () => {
  const world = useWorld({ jetStream: false });
  const pricing = pricingOf(world);
  const pair = async (options) => [await pricing.caller(options?.caller), await pricing.instance(options?.instance)];

  describe('and its answers', () => {
    it('runs once, on one of the instances', async () => {
      const [caller, one] = await pair();
      const other = await pricing.instance();
      expect(await Promise.all(range(100).map((each) => caller.request('echo', each)))).to.deep.equal(range(100));
      expect([...one.started, ...other.started]).to.have.members(range(100));
      expect(Math.min(one.started.length, other.started.length)).to.be.above(0);
    });

    it('streams its answers in order, to its caller alone', async () => {
      const [caller] = await pair();
      const other = await pricing.caller();
      const answer = caller.request('count', 10);
      await until(() => caller.progress.length > 0);
      expect(caller.progress.length).to.be.below(10);
      expect(await answer).to.equal(10);
      expect(caller.progress).to.deep.equal(range(10));
      expect(other.progress).to.deep.equal([]);
    });

    for (const step of ['useQueueProvider', 'useAsapProvider', 'useAsynchronousProvider', 'useParallelProvider']) {
      it(`gets all its answers from an instance that drains: ${step}`, async () => {
        const events = EventProvider.configure().defaultStore()[step]().create();
        servePrices(events);
        await bridge(events, overNatsReplies(world.connection, { prefix }), SERVING).whenOpen();
        const caller = await pricing.caller();
        const answers = Promise.all([
          caller.request('count', 3),
          ...range(20).map((each) => caller.request('echo', each)),
        ]);
        await caller.connection.flush();
        await drain(events);
        expect(await answers).to.deep.equal([3, ...range(20)]);
        expect(caller.progress).to.deep.equal(range(3));
      });
    }

    it('waits in the bridge until that is open', async () => {
      await pricing.instance();
      const { request, statuses } = await pricing.caller({ waits: false });
      expect(statuses).to.deep.equal(['connecting']);
      expect(await request('echo', 1)).to.equal(1);
    });

    it('ignores the answers of a type that its caller does not receive, and says so once', async () => {
      const [caller] = await pair({ caller: { bridge: { receive: priced } } });
      expect((await caller.settle('count', 2)).ok).to.equal(true);
      expect(caller.errors).to.have.length(1);
      expect(caller.errors[0].message).to.match(/progressed.*receive/);
    });

    it('goes through the codec both ways', async () => {
      const codec = {
        encode: (payload) => JSON.stringify(payload).toUpperCase(),
        decode: (text) => JSON.parse(text.toLowerCase()),
      };
      const [caller] = await pair({ caller: { transport: { codec } }, instance: { transport: { codec } } });
      expect(await caller.request('echo', 'Tea')).to.equal('tea');
    });

    it('brings metadata there and back', async () => {
      const restored = [];
      const [caller] = await pair({
        caller: {
          bridge: {
            metadata: { capture: () => ({ tenant: 'a' }), restore: (each, run) => (restored.push(each), run()) },
          },
        },
        instance: { bridge: { metadata: { capture: () => ({ region: 'north' }) } } },
      });
      expect((await caller.request('origin')).metadata).to.deep.equal({ tenant: 'a' });
      expect(restored).to.deep.equal([{ region: 'north' }]);
    });

    it('gets an answer whose id from idOf has come before, over another bridge', async () => {
      const [caller] = await pair({ instance: { bridge: { idOf: () => 'price 1' } } });
      await caller.request('echo', 1);
      await caller.crossing.drain();
      bridge(caller.events, overNatsRequests(caller.connection, { prefix }), CALLING);
      expect(await caller.request('echo', 2)).to.equal(2);
    });

    it('runs again under the same id from idOf, also on a bridge that has replaced the first', async () => {
      const [caller, instance] = await pair({ caller: { bridge: { idOf: () => 'job 1' } } });
      expect((await caller.request('origin')).id).to.equal('job 1');
      await instance.crossing.drain();
      await bridge(instance.events, overNatsReplies(instance.connection, { prefix }), SERVING).whenOpen();
      expect((await caller.request('origin')).id).to.equal('job 1');
    });
  });

  describe('that fails', () => {
    it('says at once that no instance is there, and works when one has started', async () => {
      const caller = await pricing.caller();
      const { cause } = await rejectionOf(caller.request('echo', 1));
      expect(cause.code).to.equal('disconnected');
      expect(cause.cause.name).to.equal('NoResponders');
      await pricing.instance();
      expect(await caller.request('echo', 2)).to.equal(2);
    });

    it("has the far error's fields, cut to size, and none of its stacks", async () => {
      const [caller, instance] = await pair();
      instance.events.on(wanted, () => {
        const error = new RangeError('x'.repeat(5000), { cause: new TypeError('deeper') });
        throw Object.assign(error, { code: 'E_ARTICLE', statusCode: 404 });
      });
      const { code, cause } = errorOf(await caller.settle('nothing'));
      expect(code).to.equal('remote');
      expect(cause).to.include({ name: 'RangeError', message: 'x'.repeat(1000), code: 'E_ARTICLE', statusCode: 404 });
      expect(cause.cause.message).to.equal('deeper');
      expect(cause.stack + cause.cause.stack).not.to.include('calls.check');
    });

    it('is unsendable if it is too large, and fails alone', async () => {
      const [caller] = await pair();
      const [large, small] = await Promise.all([caller.settle('echo', 'x'.repeat(2 ** 20)), caller.settle('echo', 1)]);
      expect(errorOf(large).code).to.equal('unsendable');
      expect(small.ok).to.equal(true);
    });

    it('is remote if its answer is too large, which the instance hears of too', async () => {
      const [caller, instance] = await pair();
      const error = errorOf(await caller.settle('large', 2 ** 20));
      expect(error.code).to.equal('remote');
      expect(error.cause.message).to.include('max_payload');
      expect(instance.failures.map(codeOf)).to.deep.equal(['unsendable']);
    });

    for (const [what, lost] of Object.entries({ 'too large': 'x'.repeat(2 ** 20), 'no JSON': new Map() })) {
      it(`delivers no answer after one that is ${what}`, async () => {
        const [caller, instance] = await pair();
        respond(instance.events, wanted, () => [priced(1), priced(lost), priced(3)]);
        const settlement = await caller.settle('nothing');
        expect(settlement.answers.map(payloadOf)).to.deep.equal([1]);
        expect(errorOf(settlement).code).to.equal('remote');
      });
    }

    for (const [pace, deliver] of Object.entries({ quick: (verdict) => verdict, slow: async (verdict) => verdict })) {
      it(`delivers no answer after one that the caller's ${pace} schema refuses`, async () => {
        const validate = (value) => deliver(value === 2 ? { issues: [{ message: 'no' }] } : { value });
        const checked = eventType('priced', { schema: { '~standard': { validate } } });
        const caller = world.join(overNatsRequests(world.connection, { prefix }), { send: wanted, receive: checked });
        respond((await pricing.instance()).events, wanted, () => [1, 2, 3].map((each) => priced(each)));
        const settlement = await dispatchSettled(caller.events, ask('nothing'));
        expect(settlement.answers.map(payloadOf)).to.deep.equal([1]);
        expect(errorOf(settlement).code).to.equal('invalid');
      });
    }

    it('is still remote if the details of its failure are too large for the server', async () => {
      const { servers } = await world.add({ jetStream: false, settings: 'max_payload: 512' });
      const [caller, instance] = await pair({ caller: { client: { servers } }, instance: { client: { servers } } });
      instance.events.on(wanted, () => Promise.reject(new Error('x'.repeat(900))));
      expect(errorOf(await caller.settle('nothing')).code).to.equal('remote');
    });

    it("is invalid if the instance's codec cannot read it, or the caller's its answer", async () => {
      const codec = { encode: (payload) => payload, decode: () => JSON.parse('?') };
      const [caller, instance] = await pair({ instance: { transport: { codec } } });
      expect(errorOf(await caller.settle('echo', 1)).code).to.equal('invalid');
      expect(instance.errors.map(codeOf)).to.deep.equal(['invalid']);
      await instance.crossing.drain();
      const [picky, healthy] = await pair({ caller: { transport: { codec } } });
      expect(errorOf(await picky.settle('hang', 1)).code).to.equal('invalid');
      await until(() => healthy.aborted.length === 1);
    });
  });

  describe('that is cancelled', () => {
    it('reaches the instance that has it, even in the turn in which it was sent', async () => {
      const [caller, one] = await pair();
      const other = await pricing.instance();
      for (const each of range(20)) request(caller.events, ask('hang', each), priced).subscribe().unsubscribe();
      await caller.crossing.drain();
      for (const { started, aborted } of [one, other]) expect(aborted).to.have.members(started);
      expect(caller.failures).to.deep.equal([]);
    });

    it('does not give its answer to the next', async () => {
      const [caller] = await pair();
      request(caller.events, ask('wait', 20), priced).subscribe().unsubscribe();
      expect(await caller.request('wait', 60)).to.equal(60);
    });

    it("starts none of the far work that waits under 'concat' and shares its signal", async () => {
      const [caller, instance] = await pair({ instance: { responder: { concurrency: 'concat' } } });
      const controller = new AbortController();
      for (const each of range(5)) void caller.settle('hang', each, controller.signal);
      await until(() => caller.progress.length > 0);
      controller.abort();
      await caller.crossing.drain();
      expect(instance.started).to.deep.equal([0]);
    });

    for (const [how, leave] of Object.entries({
      'its signal aborts': (_, controller) => controller.abort(),
      'its bus closes': ({ events }) => events.close(),
    })) {
      for (const isFirstTaken of [false, true]) {
        it(`starts none of the later work under 'concat' if ${how} at once, the first ${isFirstTaken ? '' : 'not '}being taken`, async () => {
          const [caller, instance] = await pair({ instance: { responder: { concurrency: 'concat' } } });
          const controller = new AbortController();
          void caller.settle('hang', 0, controller.signal);
          if (isFirstTaken) await until(() => caller.progress.length > 0);
          for (const each of [1, 2, 3]) void caller.settle('hang', each, controller.signal);
          leave(caller, controller);
          await caller.connection.flush();
          await instance.crossing.drain();
          expect(instance.started.filter((each) => each > 0)).to.deep.equal([]);
        });
      }
    }

    it("makes room under 'exhaust' for a successor of the same turn", async () => {
      const [caller] = await pair({ instance: { responder: { concurrency: 'exhaust' } } });
      const first = request(caller.events, ask('hang'), priced).subscribe();
      await until(() => caller.progress.length > 0);
      first.unsubscribe();
      expect(await caller.request('echo', 2)).to.equal(2);
    });

    it('by leaving dispatch$ spares the far work that has started, and drops the rest', async () => {
      const [caller, instance] = await pair({ instance: { responder: { concurrency: 'concat' } } });
      const subscriptions = [200, 1].map((each) => caller.events.dispatch$(ask('wait', each)).subscribe());
      await until(() => instance.started.length > 0);
      for (const each of subscriptions) each.unsubscribe();
      await caller.crossing.drain();
      expect(instance.started).to.deep.equal([200]);
      expect(instance.aborted).to.deep.equal([]);
      expect(instance.errors).to.deep.equal([]);
    });
  });

  describe('at shutdown', () => {
    afterEach(() => sinon.restore());

    for (const [when, isReady] of Object.entries({
      'while the work runs': ({ started }) => until(() => started.length === 2),
      'in the turn in which it asked': () => {},
    })) {
      it(`is cancelled at once, unlike a plain dispatch, if its caller closes ${when}`, async () => {
        // Without a heartbeat, nothing else would tell the instance.
        sinon.useFakeTimers({ toFake: ['setInterval'] });
        const [caller, instance] = await pair();
        void caller.settle('hang', 'awaited');
        caller.events.dispatch(ask('hang', 'plain'));
        await isReady(instance);
        caller.events.close();
        await until(() => instance.started.includes('plain'));
        for (const { connection } of [caller, instance]) await connection.flush();
        expect(instance.started.filter((each) => !instance.aborted.includes(each))).to.deep.equal(['plain']);
        expect(instance.failures).to.deep.equal([]);
        expect(instance.errors).to.deep.equal([]);
      });
    }

    for (const [what, close] of Object.entries({
      bus: ({ events }) => events.close(),
      bridge: ({ crossing }) => crossing.unsubscribe(),
      'bus and its connection': ({ events, connection }) => (events.close(), connection.close()),
    })) {
      it(`fails at once if the instance closes its ${what}`, async () => {
        const [caller, instance] = await pair();
        const settling = caller.settle('hang');
        await until(() => caller.progress.length > 0);
        close(instance);
        expect(errorOf(await settling))
          .to.include({ code: 'disconnected' })
          .and.property('message')
          .matches(/is closing|instance closed/);
        expect(caller.crossing.closed).to.equal(false);
      });
    }

    it('fails at once if it is on its way to an instance that closes', async () => {
      const [caller, instance] = await pair();
      const settling = caller.settle('echo', 1);
      await Promise.resolve();
      instance.events.close();
      expect(errorOf(await settling).message).to.match(/instance closed|no instance serves/);
      expect(instance.started).to.deep.equal([]);
    });

    for (const [what, finish] of Object.entries({
      bus: ({ events }) => drain(events),
      bridge: ({ crossing }) => crossing.drain(),
    })) {
      for (const side of ['caller', 'instance']) {
        it(`is finished by the drain of the ${side}'s ${what}`, async () => {
          const [caller, instance] = await pair();
          const answers = Promise.all([caller.request('count', 5), caller.request('wait', 50)]);
          await caller.connection.flush();
          const drained = { caller, instance }[side];
          await finish(drained);
          await drained.connection.close();
          expect(await answers).to.deep.equal([5, 50]);
          expect(caller.progress).to.deep.equal(range(5));
        });
      }
    }

    it('leaves no subscription behind', async () => {
      for (const { events, connection } of await pair()) {
        await drain(events);
        await connection.flush();
        expect(connection.protocol.subscriptions.size()).to.equal(0);
      }
    });
  });

  describe('to an instance with other events of its send types', () => {
    it('leaves them local, fails none, and says so once for each type', async () => {
      const [caller, instance] = await pair();
      instance.crossing.errors$.subscribe(() => instance.events.dispatch(priced('from errors$')));
      instance.events.on(wanted, () => instance.events.dispatch(progressed(new Map())));
      await Promise.all([caller.request('echo', 1), caller.request('echo', 2)]);
      expect(
        (
          await dispatchSettled(
            instance.events,
            priced(() => {}),
          )
        ).ok,
      ).to.equal(true);
      expect(instance.errors.map(({ message }) => message.split(':')[0])).to.deep.equal([
        'bridging progressed',
        'bridging priced',
      ]);
      expect(instance.failures).to.deep.equal([]);
      expect(caller.progress).to.deep.equal([]);
    });

    it('says nothing of an answer that goes back on another prefix', async () => {
      const [caller, instance] = await pair();
      const errors = [];
      const second = bridge(instance.events, overNatsReplies(instance.connection, { prefix: 'second' }), SERVING);
      second.errors$.subscribe((error) => errors.push(error));
      await second.whenOpen();
      const other = await pricing.caller({ transport: { prefix: 'second' } });
      expect(await Promise.all([caller.request('echo', 1), other.request('echo', 2)])).to.deep.equal([1, 2]);
      expect([...instance.errors, ...errors]).to.deep.equal([]);
    });

    it('leaves the answer of a background responder local', async () => {
      const [caller, instance] = await pair({ instance: { responder: { background: true } } });
      expect((await caller.settle('wait', 20)).answers).to.deep.equal([]);
      await until(() => instance.errors.length > 0);
      expect(instance.errors[0].message).to.match(/priced.*background/);
    });

    it('does not report the last event of a replay type on connecting', async () => {
      const rate = eventType('rate', { replay: true });
      const [events, errors] = [createEventBus(), []];
      events.dispatch(rate(1));
      const crossing = bridge(events, overNatsReplies(world.connection, { prefix }), { receive: wanted, send: rate });
      crossing.errors$.subscribe((error) => errors.push(error));
      await crossing.whenOpen();
      await crossing.drain();
      expect(errors).to.deep.equal([]);
    });

    it('fails none of them after the instance has lost its server', async () => {
      const { events, connection, crossing } = await pricing.instance();
      await connection.close();
      await until(() => crossing.closed);
      expect((await dispatchSettled(events, priced(1))).ok).to.equal(true);
    });
  });

  describe('to an instance with a pool behind it', () => {
    async function pooled(options) {
      const [caller, instance] = await pair(options);
      instance.responder.unsubscribe();
      instance.events.on(noted, ({ payload }) => void instance.note(...payload));
      const start = () => new Worker(new URL('../../support/nats/pricing-worker.js', import.meta.url));
      const pool = overPool(start, { size: 1, maxInFlight: 8 });
      const toPool = bridge(instance.events, pool, { send: wanted, receive: [priced, progressed, noted] });
      toPool.errors$.subscribe((error) => instance.errors.push(error));
      await toPool.whenOpen();
      return [caller, instance];
    }

    it("gets the worker's answers and its failure, and cancels its work", async () => {
      const [caller, instance] = await pooled();
      expect(await caller.request('count', 3)).to.equal(3);
      expect(caller.progress).to.deep.equal(range(3));
      expect(errorOf(await caller.settle('fail', { statusCode: 404 })).cause.statusCode).to.equal(404);
      const hanging = request(caller.events, ask('hang', 'far'), priced).subscribe();
      await until(() => instance.started.includes('far'));
      hanging.unsubscribe();
      await until(() => instance.aborted.includes('far'));
      expect(instance.errors).to.deep.equal([]);
    });

    it("fails as 'disconnected' if the worker dies, as behind the pool alone", async () => {
      const [caller] = await pooled();
      expect(errorOf(await caller.settle('exit')).code).to.equal('disconnected');
    });

    it('outlasts maxSilence while the worker blocks, and is finished by drain', async () => {
      const [caller, instance] = await pooled({ caller: { transport: { maxSilence: 2000 } } });
      const answer = caller.request('block', 2700);
      await caller.connection.flush();
      await drain(instance.events);
      expect(await answer).to.equal(2700);
    });

    it('gets its own answer although others have the same id', async () => {
      const [caller] = await pooled({ caller: { bridge: { idOf: () => 'same' } } });
      const plainly = async (value) => {
        const event = { specversion: '1.0', type: 'wanted', id: '1', source: `${value}`, data: { act: 'wait', value } };
        return (await world.connection.request('pricing.wanted', JSON.stringify(event))).json().data;
      };
      const delays = [60, 1, 30];
      expect(await Promise.all(delays.map((each) => caller.request('wait', each)))).to.deep.equal(delays);
      expect(await Promise.all(delays.map(plainly))).to.deep.equal(delays);
    });
  });

  describe('on a bus that both calls and serves', () => {
    it('is refused for one subject, in either order, until the first bridge has closed', async () => {
      const [caller, instance] = await pair();
      const serve = () => bridge(caller.events, overNatsReplies(world.connection, { prefix }), SERVING);
      const call = () => bridge(instance.events, overNatsRequests(world.connection, { prefix }), CALLING);
      for (const each of [serve, call]) expect(each).to.throw(TypeError, 'both call and serve pricing.wanted');
      caller.crossing.unsubscribe();
      expect(serve().closed).to.equal(false);
    });

    for (const [failing, first, second] of [
      ['an instance', [overNatsReplies, SERVING], [overNatsRequests, CALLING]],
      ['a caller', [overNatsRequests, CALLING], [overNatsReplies, SERVING]],
    ]) {
      it(`is not refused for ${failing} that has failed to connect`, async () => {
        const [events, connection] = [world.closeAfter(createEventBus()), await world.connect()];
        const drained = connection.drain();
        expect(() => bridge(events, first[0](connection, { prefix }), first[1])).to.throw('draining');
        await drained;
        expect(bridge(events, second[0](world.connection, { prefix }), second[1]).closed).to.equal(false);
      });
    }

    it('is not passed on by a linked bus', async () => {
      const caller = await pricing.caller();
      const pairs = [await pair(), await pair()];
      for (const [own, instance] of pairs) link(instance.events, own.events, { bubble: wanted });
      await Promise.all(range(40).map((each) => caller.request('echo', each)));
      expect(pairs.flatMap(([, { started }]) => started)).to.have.members(range(40));
    });

    it('is passed on to another prefix, and may ask for another type of its own', async () => {
      const taxWanted = eventType('taxWanted');
      const [caller, gateway] = await pair();
      const backEnd = await pricing.instance({ transport: { prefix: 'back' } });
      gateway.responder.unsubscribe();
      bridge(gateway.events, overNatsRequests(gateway.connection, { prefix: 'back' }), CALLING);
      bridge(gateway.events, overNatsRequests(gateway.connection, { prefix }), { send: taxWanted, receive: priced });
      expect((await caller.settle('count', 2)).answers.map(payloadOf)).to.deep.equal([0, 1, 2]);
      respond(backEnd.events, taxWanted, () => priced('tax'));
      await bridge(backEnd.events, overNatsReplies(world.connection, { prefix }), {
        receive: taxWanted,
        send: priced,
      }).whenOpen();
      expect(await firstValueFrom(request(gateway.events, taxWanted(), priced))).to.equal('tax');
    });
  });

  describe('with bad arguments', () => {
    for (const maxSilence of [1999, '5000', NaN, null]) {
      it(`refuses the maxSilence ${maxSilence}`, () => {
        expect(() => overNatsRequests(world.connection, { prefix, maxSilence })).to.throw(TypeError, 'maxSilence');
      });
    }

    for (const [over, option, crossing] of [
      [overNatsRequests, 'send', { receive: priced }],
      [overNatsReplies, 'receive', { send: priced }],
    ]) {
      it(`refuses what ${over.name} cannot work with`, () => {
        expect(() => over({}, { prefix })).to.throw(TypeError, 'connection');
        expect(() => over(world.connection, { prefix: 'a.*' })).to.throw(TypeError, 'prefix');
        expect(() => over(world.connection, { prefix, codec: {} })).to.throw(TypeError, 'codec');
        expect(() => bridge(createEventBus(), over(world.connection, { prefix }), crossing)).to.throw(
          TypeError,
          `option ${option}`,
        );
      });
    }
  });
});
