import { headers } from '@nats-io/nats-core';
import { expect } from 'chai';
import { createEventBus } from 'rx-jeve';
import { bridge } from 'rx-jeve/bridge';
import { overNatsReplies } from 'rx-jeve/nats';
import { until } from '../../support/bridge/contract.js';
import { sleep } from '../../support/fixtures.js';
import { servePrices, SERVING } from '../../support/nats/pricing.js';
import { errorOf, pricingOf } from '../../support/nats/pricing-world.js';
import { useWorld } from '../../support/nats/world.js';

const SUBJECT = 'pricing.wanted';
const question = (act, value) =>
  JSON.stringify({ specversion: '1.0', type: 'wanted', id: '1', source: 'script', data: { act, value } });

function framed(frame) {
  const options = { headers: headers() };
  options.headers.set('Rx-Jeve-Call', frame);
  return options;
}

describe('requests over NATS beside other programs', () => {
  const world = useWorld();
  const pricing = pricingOf(world);

  /** Publishes with the bare client, and gives a live list of the replies. */
  function publish(body, options) {
    const replies = [];
    const reply = `_INBOX.${crypto.randomUUID()}`;
    world.connection.subscribe(reply, { callback: (_, message) => replies.push(message) });
    world.connection.publish(SUBJECT, body, { reply, ...options });
    return replies;
  }

  async function onlyReplyTo(body) {
    const replies = publish(body);
    await until(() => replies.length > 0);
    await sleep(30);
    expect(replies).to.have.length(1);
    return replies[0];
  }

  describe('a plain request gets one reply:', () => {
    it('the last answer, as an event of format 1', async () => {
      await pricing.instance();
      const reply = await onlyReplyTo(question('count', 3));
      expect(reply.headers.get('Content-Type')).to.equal('application/cloudevents+json');
      expect(reply.json()).to.include({ specversion: '1.0', type: 'priced', data: 3 });
    });

    it('an empty body if there is no answer', async () => {
      await pricing.instance();
      const reply = await world.connection.request(SUBJECT, question('nothing'));
      expect(reply.string()).to.equal('');
      expect(reply.headers).to.equal(undefined);
    });

    for (const [what, body, code, text] of [
      ['what is no event', '{"article":7}', '400', 'specversion'],
      ['a failure', question('fail', { message: 'two\r\nlines' }), '500', 'RangeError: two'],
      ['an answer that is too large', question('large', 2 ** 20), '500', 'max_payload'],
    ]) {
      it(`${code} for ${what}`, async () => {
        await pricing.instance();
        const reply = await onlyReplyTo(body);
        expect(reply.headers.get('Nats-Service-Error-Code')).to.equal(code);
        expect(reply.headers.get('Nats-Service-Error')).to.include(text);
      });
    }

    it('503 if the bus is at its maxPending', async () => {
      const events = world.closeAfter(createEventBus({ maxPending: 2, exceptionCallback() {} }));
      servePrices(events, undefined, { concurrency: 'concat' });
      await bridge(events, overNatsReplies(world.connection, { prefix: 'pricing' }), SERVING).whenOpen();
      for (const each of [1, 2, 3]) publish(question('hang', each));
      expect((await onlyReplyTo(question('echo'))).headers.get('Nats-Service-Error-Code')).to.equal('503');
    });

    it('503 for work that is dropped, or whose instance closes', async () => {
      const instance = await pricing.instance({ responder: { concurrency: 'exhaust' } });
      const hanging = onlyReplyTo(question('hang'));
      expect((await onlyReplyTo(question('echo'))).headers.get('Nats-Service-Error-Code')).to.equal('503');
      instance.events.close();
      expect((await hanging).headers.get('Nats-Service-Error-Code')).to.equal('503');
    });
  });

  it('runs an event that is only published', async () => {
    const instance = await pricing.instance();
    world.connection.publish(SUBJECT, question('echo', 1));
    await until(() => instance.started.length > 0);
    await instance.crossing.drain();
    expect(instance.failures).to.deep.equal([]);
    expect(instance.errors).to.deep.equal([]);
  });

  it('keeps to the documented protocol, and ignores a flag that it does not know', async () => {
    await pricing.instance();
    const framesOf = (replies) => replies.map((each) => each.headers.get('Rx-Jeve-Call'));
    const replies = publish(question('hang'), framed('ask 0 cancellable later-flag'));
    await until(() => replies.length === 2);
    const address = replies[0].reply;
    const tell = (frame) => world.connection.publish(address, '', { ...framed(frame), reply: replies[0].subject });
    expect(address).to.match(/^pricing\.\$call\.\w+\.1$/);
    for (const frame of ['waiting 0', 'later-kind 0', 'cancel 0']) tell(frame);
    await until(() => replies.length === 4);
    tell('waiting 0');
    await until(() => replies.length === 5);
    expect(framesOf(replies)).to.deep.equal(['working 0', 'answer 0', 'working 1', 'end 1', 'gone 0']);
    expect(replies[3].json()).to.deep.equal({ undone: 'cancelled' });
  });

  it('takes a cancellation that names its call by the inbox', async () => {
    const instance = await pricing.instance();
    const replies = publish(question('hang', 1), framed('ask 0 cancellable'));
    await until(() => replies.length > 1);
    world.connection.publish('pricing.$call.all', replies[0].subject, framed('cancel 0'));
    await instance.crossing.drain();
    expect(instance.aborted).to.deep.equal([1]);
  });

  it("starts none of the later work under 'concat' for a caller that has gone at once", async () => {
    const instance = await pricing.instance({ responder: { concurrency: 'concat' } });
    for (const each of [0, 1, 2, 3]) {
      world.connection.publish(SUBJECT, question('hang', each), {
        reply: `_INBOX.gone.${each}`,
        ...framed('ask 0 cancellable'),
      });
    }
    await world.connection.flush();
    await instance.crossing.drain();
    expect(instance.started).to.deep.equal([0]);
  });

  describe('a stream that captures the subjects', () => {
    beforeEach(() => world.manager.streams.add({ name: 'capture', subjects: ['pricing.>'] }));

    it('is ignored, and reported once', async () => {
      const [caller] = [await pricing.caller(), await pricing.instance()];
      expect(await Promise.all([caller.request('count', 2), caller.request('echo', 1)])).to.deep.equal([2, 1]);
      expect(caller.errors).to.have.length(1);
      expect(caller.errors[0].message).to.include('another program has replied');
    });

    it('does not pass for an instance', async () => {
      const caller = await pricing.caller({ transport: { maxSilence: 2000 } });
      const error = errorOf(await caller.settle('echo', 1));
      expect(error.code).to.equal('disconnected');
      expect(error.cause).to.equal(undefined);
    });
  });
});
