import { expect } from 'chai';
import fc from 'fast-check';
import { decode, encode } from '../../../lib/nats/format/cloud-event.js';
import { consumerOf, subjectOf } from '../../../lib/nats/format/names.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';

const holds = (...args) => fc.assert(fc.property(...args), PROPERTY_SETTINGS);
const structured = (data) => ({ data, headers: new Map() });
const envelopeOf = (payload) => ({ type: 'order', payload, id: '1', time: 0, via: ['shop'] });
const roundTrip = (payload, settings = {}) =>
  decode(structured(encode(envelopeOf(payload), settings)), 'order', settings.codec).payload;

const names = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...'ab.*>%_2E ') }));
const ids = fc.stringMatching(/^[a-z0-9-]+$/);
const plain = fc
  .jsonValue()
  .map((value) => JSON.stringify(value))
  .filter((text) => !text.includes('"__proto__"'))
  .map((text) => JSON.parse(text));
const envelopes = fc.record({
  type: names,
  payload: fc.option(plain, { nil: undefined }),
  id: ids,
  time: fc.nat(2 ** 31 - 1).map((seconds) => seconds * 999),
  via: fc.array(ids, { minLength: 1 }),
});

describe('the NATS format', () => {
  it('reads every event as it was written', () => {
    holds(envelopes, fc.option(ids, { nil: undefined }), (envelope, group) => {
      const read = decode(structured(encode(envelope, { group })), envelope.type);
      expect(read).to.deep.equal({ ...envelope, group });
    });
  });

  it('refuses any other payload, and damages none', () => {
    const exotic = { withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true };
    const values = fc.double().filter((number) => !Object.is(number, -0));
    holds(fc.anything({ ...exotic, withSparseArray: true, values: [values, fc.string()] }), (payload) => {
      let read;
      try {
        read = roundTrip(payload);
      } catch (error) {
        return void expect(error.message).to.match(/^payload[^]*give the transport a codec/);
      }
      expect(read).to.deep.equal(payload);
    });
  });

  it('reads a damaged event as a whole one of its type, or says what is wrong', () => {
    holds(envelopes, fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 }), (envelope, changes) => {
      const bytes = encode(envelope, {});
      for (const [place, byte] of changes) bytes[place % bytes.length] = byte;
      let read;
      try {
        read = decode(structured(bytes), envelope.type);
      } catch (error) {
        return void expect(error.message).to.match(/^(its?|payload)\b/);
      }
      expect([read.type, typeof read.id, Number.isFinite(read.time)]).to.deep.equal([envelope.type, 'string', true]);
    });
  });

  it('gives each name a subject from which it can be read again, with no wildcard', () => {
    holds(names, (name) => {
      const rest = subjectOf('shop', name).slice('shop.'.length);
      expect(rest).to.match(/^[\w/%-]+(\.[\w/-]+)*$/);
      expect(rest === '%' ? '' : decodeURIComponent(rest)).to.equal(name);
    });
  });

  it('gives each group and name a consumer from which both can be read again', () => {
    const short = names.map((name) => [...name].slice(0, 10).join(''));
    holds(short.filter(Boolean), short, (group, name) => {
      const [, ...tokens] = /^((?:[A-Za-z0-9-]|_[0-9A-F]{2})+)__([\w-]*)$/.exec(consumerOf(group, name));
      expect(tokens.map((token) => decodeURIComponent(token.replaceAll('_', '%')))).to.deep.equal([group, name]);
    });
  });

  const cycle = { items: [] };
  cycle.items.push(cycle);
  const nested = (depth) => JSON.parse('['.repeat(depth) + ']'.repeat(depth));
  for (const [payload, flaw] of [
    [{ a: [new Map()] }, 'payload.a.0 is an instance of Map'],
    [{ total: NaN }, 'payload.total is NaN'],
    [[undefined], 'payload.0 is undefined'],
    [{ call() {} }, 'payload.call is a function'],
    [new Date(0), 'payload is an instance of Date in a type with no schema'],
    [cycle, 'payload.items.0 is part of a cycle'],
    [JSON.parse('{"__proto__":1}'), 'payload.__proto__'],
    [nested(65), 'is nested more than 64 deep'],
  ]) {
    it(`says that ${flaw}`, () => expect(() => roundTrip(payload)).to.throw(flaw));
  }

  it('lets through what reads the same: a value used twice, a missing property, and the deepest nesting', () => {
    const twice = { a: 1 };
    expect(roundTrip([twice, twice, { gone: undefined }])).to.deep.equal([twice, twice, {}]);
    expect(roundTrip(nested(64))).to.deep.equal(nested(64));
  });

  it('lets a valid date through for a schema to revive', () => {
    expect(roundTrip(new Date(0), { hasSchema: true })).to.equal('1970-01-01T00:00:00.000Z');
    expect(() => roundTrip(new Date(NaN), { hasSchema: true })).to.throw('no valid value');
  });

  it('carries the bytes of a codec, and checks its JSON', () => {
    const codec = { encode: (payload) => payload, decode: (data) => data };
    holds(fc.uint8Array(), (bytes) => void expect(roundTrip(bytes, { codec })).to.deep.equal(bytes));
    expect(() => roundTrip(new Map(), { codec })).to.throw('Make the codec give plain JSON or bytes');
  });
});
