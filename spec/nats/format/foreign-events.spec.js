import { expect } from 'chai';
import sinon from 'sinon';
import { decode } from '../../../lib/nats/format/cloud-event.js';
import { takeWarned } from '../../support/hooks.js';

const ATTRIBUTES = { specversion: '1.0', type: 'order', id: '1', source: '/till' };
const read = (body, headers = {}, type = 'order') =>
  decode({ data: new Uint8Array(Buffer.from(body)), headers: new Map(Object.entries(headers)) }, type);
const structured = (changes) => read(JSON.stringify({ ...ATTRIBUTES, ...changes }));
const CE_HEADERS = Object.fromEntries(Object.entries(ATTRIBUTES).map(([name, value]) => [`ce-${name}`, value]));
const binary = (body, headers) => read(body, { ...CE_HEADERS, ...headers });

describe("another program's event", () => {
  it('has its large numbers rounded, with one warning for the type', () => {
    const readNumber = (number) =>
      read(
        `{"specversion":"1.0","type":"large","id":"1","source":"/","data":{"a":[{"order":${number}}]}}`,
        {},
        'large',
      );
    readNumber('9007199254740992');
    expect(takeWarned()).to.deep.equal([]);
    for (const number of ['9007199254740993', '9007199254740995']) readNumber(number);
    expect(takeWarned())
      .to.have.length(1)
      .and.match(/large, payload\.a\.0\.order is too large.*rounded/);
  });

  it('has a time that means the same in every zone, or else that of its arrival', () => {
    const { TZ } = process.env;
    process.env.TZ = 'Asia/Tokyo';
    sinon.stub(Date, 'now').returns(7);
    const noon = [
      '2026-03-04T12:00:00',
      '2026-03-04 12:00',
      '2026-03-04t13:00:00.000+01:00',
      'Wed, 04 Mar 2026 12:00:00 GMT',
    ];
    const times = [...noon, '04/03/2026', '13/03/2026', 'March 4, 2026'].map((time) => structured({ time }).time);
    if (TZ === undefined) delete process.env.TZ;
    else process.env.TZ = TZ;
    expect(times).to.deep.equal([...noon.map(() => Date.UTC(2026, 2, 4, 12)), 7, 7, 7]);
  });

  describe('with a time that is not in the ISO form', () => {
    const { TZ } = process.env;
    const ARRIVAL = 7;
    beforeEach(() => {
      process.env.TZ = 'Asia/Tokyo';
      sinon.stub(Date, 'now').returns(ARRIVAL);
    });
    afterEach(() => {
      if (TZ === undefined) delete process.env.TZ;
      else process.env.TZ = TZ;
    });

    for (const [time, day = 4] of [
      ['Wed, 04 Mar 2026 07:00:00 EST'],
      ['04 Mar 26 05:00 pdt'],
      ['Wed Mar  4 06:00:00 CST 2026'],
      ['March 4, 2026 1:00:00 PM +01:00'],
      ['4-Mar-2026 13:00:00+01'],
      ['Mar 4 2026 12:00:00Z (noon)'],
      ['12:00 GMT, 4 March 2026'],
      ['2026/03/04 12:00:00 +0000'],
      ['2026/03/04 13:00:00 GMT+0100 (CET)'],
      ['2026.03.04 12:00:00.000Z'],
      ['2026-3-4 7:00:00-05:00'],
      ['2026-03-04 7:00 EST'],
      ['03/13/2026 12:00:00 UTC', 13],
      ['03/03/2026 12:00:00 +0000', 3],
    ]) {
      it(`keeps ${time}, which has a zone and one meaning`, () =>
        expect(structured({ time }).time).to.equal(Date.UTC(2026, 2, day, 12)));
    }

    for (const time of [
      '04/03/2026 12:00:00 +0000',
      '04/03/26 12:00:00 EST',
      '03/03/26 12:00:00 EST',
      '2026/03/04 12:00:00',
      '2026-3-4 12:00:00',
      '2026/03/04 12:00:00 (EST)',
      'Mar 4 12:00:00 EST',
      'Wed, 04 Mar 2026 13:00:00 CET',
      '2026/03/44 12:00:00 +0000',
    ]) {
      it(`has the time of its arrival for ${time}`, () => expect(structured({ time }).time).to.equal(ARRIVAL));
    }
  });

  it('may have quoted headers', () => {
    const ids = ['"no 1"', '"a \\"b\\" %C3%A4"', 'a "b"'].map((id) => binary('', { 'ce-id': id }).id);
    expect(ids).to.deep.equal(['no 1', 'a "b" ä', 'a "b"']);
  });

  it('may have text in another charset, and XML stays bytes', () => {
    const payloadOf = (body, type) => binary(body, { 'content-type': type }).payload;
    expect([
      payloadOf(Buffer.from('grün', 'latin1'), 'text/plain; charset=ISO-8859-1'),
      payloadOf(Buffer.from('grün', 'utf16le'), 'text/plain;charset="utf-16le"'),
      payloadOf(Buffer.from('"grün"', 'latin1'), 'application/json; charset=latin1'),
      payloadOf('"grün"', 'application/json; charset=latin1'),
    ]).to.deep.equal(Array(4).fill('grün'));
    expect(payloadOf('<a/>', 'application/xml')).to.be.an.instanceOf(Uint8Array);
  });

  for (const [cause, attempt] of Object.entries({
    base64: () => structured({ data_base64: '!' }),
    batch: () => read(JSON.stringify([ATTRIBUTES]), { 'content-type': 'application/cloudevents-batch+json' }),
    protobuf: () => read([10, 200], { 'content-type': 'application/cloudevents+protobuf' }),
    'no content type': () => binary('plain text'),
    charset: () => binary([200], { 'content-type': 'text/plain; charset=klingon' }),
  })) {
    it(`is refused with the cause: ${cause}`, () => expect(attempt).to.throw(TypeError, cause));
  }
});
