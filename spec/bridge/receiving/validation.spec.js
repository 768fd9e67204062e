import { once } from 'node:events';
import { expect } from 'chai';
import fc from 'fast-check';
import { EventProvider } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import { until } from '../../support/bridge/contract.js';
import { request } from '../../support/bridge/far-side.js';
import { ports } from '../../support/bridge/ports.js';
import { payloadOf, ping, record, worded } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';

describe('a receiver', () => {
  const event = (type, payload, id) => [type, payload, id, 0, ['raw']];

  /** A bridge whose far side is a bare port that has said welcome. */
  async function withRawPeer() {
    const [port, raw] = ports();
    const events = closeAfter(EventProvider.createDefault());
    const crossing = bridge(events, overPort(port), { receive: ping, send: request });
    const [{ from: to }] = await once(raw, 'message');
    const post = (message) => raw.postMessage({ 'rx-jeve': 1, ...message });
    const welcome = { kind: 'welcome', from: 'raw', to, receives: ['request'], locked: false };
    post(welcome);
    await crossing.whenOpen();
    const seen = record(events.events$, payloadOf);
    let sent = 0;
    async function stillWorks() {
      const id = `probe ${sent++}`;
      post(welcome);
      post({ kind: 'events', from: 'raw', first: 0, events: event('ping', id, id) });
      await until(() => seen.includes(id), 2000);
      return seen.splice(0).slice(0, -1);
    }
    return {
      events,
      raw,
      to,
      post,
      welcome,
      stillWorks,
      errors: record(crossing.errors$, ({ code, message }) => `${code}: ${message}`),
    };
  }

  it('lets in no type outside receive, no stranger and no other version, and says so', async () => {
    const { post, stillWorks, errors } = await withRawPeer();
    const events = ['request', '__proto__', 'constructor'].flatMap((type) => event(type, 1, type));
    post({ kind: 'events', from: 'raw', first: 0, events: [...events, 'ping', 1, 'x'.repeat(2000), 0, ['raw']] });
    post({ kind: 'events', from: 'stranger', first: 4, events: event('ping', 1, 'id') });
    for (const kind of ['hello', 'events'])
      post({ 'rx-jeve': 2, kind, from: 'raw', first: 4, events: event('ping', 1, 'id') });
    post({ kind: 'toString' });
    post({ kind: 'answers', done: new Array(4e9), others: [] });
    expect(await stillWorks()).to.deep.equal([]);
    expect(errors).to.deep.equal([
      ...['request', '__proto__', 'constructor'].map(
        (type) => `invalid: bridging ${type}: it is not among the types in receive.`,
      ),
      'invalid: bridging ping: what came in is no well-formed event.',
      worded('invalid: bridge: the far side speaks protocol 2, and this side 1. Reload the older one.'),
      ...Array(2).fill('invalid: bridge: a malformed message came in.'),
    ]);
  });

  it('survives generated and damaged messages, and dispatches only what it receives', async () => {
    const { events, raw, to, post, welcome, stillWorks } = await withRawPeer();
    events.setExceptionCallback(() => {});
    const failures = record(events.failures$, ({ error }) => error.name);
    const types = record(events.events$, ({ type }) => type);
    const problem = { code: 'remote', reason: 'why', cause: { name: 'Error', message: 'boom' } };
    const SOUND = [
      { kind: 'hello', from: 'raw' },
      welcome,
      { kind: 'events', from: 'raw', first: 0, events: [...event('ping', 1, 'a'), ...event('pong', 2, 'b')] },
      { kind: 'answers', to, done: [0, 1], others: [[2, { handled: true, problem }]] },
      { kind: 'cancel', from: 'raw', number: 0 },
      {
        kind: 'events',
        from: 'raw',
        first: 2,
        inTurn: false,
        events: event('ping', 1, 'c'),
        extras: { 0: { metadata: { a: 'b' }, isCancellable: true, replyTo: 'request a' } },
      },
      { kind: 'missed', to, first: 0, next: 3 },
      { kind: 'bye', from: 'raw', why: 'hidden' },
    ];
    /** Replaces the part of a message that `choices` lead to. */
    function damage(value, [choice, ...rest], junk) {
      const keys = Object(value) === value && choice !== undefined ? Object.keys(value) : [];
      if (keys.length === 0) return junk;
      const key = keys[choice % keys.length];
      return Object.assign(structuredClone(value), { [key]: damage(value[key], rest, junk) });
    }
    const junk = fc.oneof(
      fc.anything({ withBigInt: true, withMap: true, withSparseArray: true }),
      fc.constantFrom(2 ** 53 - 1, -1, '__proto__', { toString: 1 }),
    );
    const damaged = fc.tuple(fc.constantFrom(...SOUND), fc.array(fc.nat(), { minLength: 1, maxLength: 6 }), junk);
    const property = fc.asyncProperty(fc.array(damaged), junk, async (messages, noise) => {
      for (let count = 0; count < 3; count++) events.dispatch(request());
      raw.postMessage(noise);
      for (const [message, choices, part] of messages) post(damage(message, choices, part));
      await stillWorks();
      // A new session numbers its events from 0 again.
      post({ ...welcome, from: 'another' });
      await stillWorks();
      await events.whenIdle();
    });
    await fc.assert(property, { ...PROPERTY_SETTINGS, numRuns: PROPERTY_SETTINGS.numRuns * 3 });
    expect([...new Set(types)]).to.have.members(['request', 'ping']);
    expect([...new Set(failures)]).to.deep.equal(['BridgeError']);
  });
});
