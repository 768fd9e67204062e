import { expect } from 'chai';
import { PullLimit } from '../../../../lib/nats/jetstream/consuming/pull-limit.js';

const CONSUMERS = {
  2.9: { config: {} },
  '2.10': { config: {}, ts: '2026-03-04T12:00:00Z' },
  2.11: { config: { metadata: { '_nats.ver': '2.11.0' } }, ts: '2026-03-04T12:00:00Z' },
};

function firstPull(consumer, server, domain) {
  const connection = { info: { max_payload: 2 ** 20, jetstream: true, ...server } };
  return new PullLimit({ connection, endpoint: { receives: ['order'] }, settings: { domain } }, consumer).reserve(
    100,
    100,
  );
}

describe('the limit of a pull', () => {
  for (const [unit, release, server, domain] of [
    ['count', '2.9', { version: '2.9.25' }],
    ['count', '2.10', { version: '2.10.7' }],
    ['count', '2.10', { version: '2.10.15' }],
    ['bytes', '2.10', { version: '2.10.16' }],
    ['bytes', '2.10', { version: '2.10.16', domain: 'hub' }, 'hub'],
    ['bytes', '2.11', { version: '2.9.25' }],
    ['count', '2.9', { version: '2.10.16' }],
    ['count', '2.10', { version: '2.11.0' }],
    ['count', '2.10', { version: '2.10.16', domain: 'leaf' }, 'hub'],
    ['count', '2.10', { version: '2.10.16', jetstream: false }],
  ]) {
    it(`is in ${unit} for a consumer on ${release}, read through ${JSON.stringify(server)}`, () =>
      expect(firstPull(CONSUMERS[release], server, domain)).to.deep.equal(
        unit === 'bytes' ? { batch: 100, maxBytes: 8 * 2 ** 20 } : { batch: 29 },
      ));
  }

  it("keeps to the consumer's max_bytes by count too", () =>
    expect(firstPull({ config: { max_bytes: 3.5 * 2 ** 20 } }, { version: '2.9.25' })).to.deep.equal({ batch: 3 }));
});
