import { expect } from 'chai';
import { until } from '../../../support/bridge/contract.js';
import { says, shopOf } from '../../../support/nats/shop.js';
import { useWorld } from '../../../support/nats/world.js';

const RECEIVING = [
  '$JS.API.CONSUMER.INFO.shop.*',
  '$JS.API.CONSUMER.MSG.NEXT.shop.*',
  '$JS.ACK.>',
  'shop-dead-letters.mailer',
];
const CREATING = ['$JS.API.STREAM.INFO.*', '$JS.API.STREAM.CREATE.*', '$JS.API.CONSUMER.CREATE.shop.>'];
const user = (name, publish) =>
  JSON.stringify({ user: name, password: 'test', permissions: { publish, subscribe: '_INBOX.>' } });
const USERS = [
  '{ user: admin, password: test }',
  user('reader', RECEIVING),
  user('maker', [...RECEIVING, ...CREATING]),
];

describe('a deleted consumer, under the permissions in the manual', () => {
  const world = useWorld({ settings: `no_auth_user: admin\nauthorization { users: [${USERS}] }` });
  const { mailer, addShop, addConsumer, send, needs } = shopOf(world);

  /** Deletes the consumer of an instance that has handled one event. */
  async function deleteUnder(name, retention, config) {
    await addShop({ retention });
    await addConsumer(config);
    const instance = mailer({ create: name === 'maker' }, undefined, await world.connect({ user: name, pass: 'test' }));
    await send([0]);
    await until(() => world.isDone('shop', 'mailer__order'));
    await world.manager.consumers.delete('shop', 'mailer__order');
    return instance;
  }

  for (const retention of ['limits', 'workqueue']) {
    it(`is made again if it had filter_subjects, under ${retention} retention`, async function () {
      needs(this, 10);
      const config = { filter_subject: undefined, filter_subjects: ['shop.order'], max_ack_pending: 7 };
      const { heard, crossing } = await deleteUnder('maker', retention, config);
      await send([1]);
      await until(() => heard.length === 2 || crossing.closed);
      expect(heard).to.deep.equal([0, 1]);
      expect((await world.manager.consumers.info('shop', 'mailer__order')).config.max_ack_pending).to.equal(7);
    });

    it(`is reported without a loss under ${retention} retention`, async () => {
      await says(await deleteUnder('maker', retention), /was deleted.*goes on at sequence \d\.$/);
    });
  }

  it('is reported with its loss under interest retention, and goes on', async () => {
    const instance = await deleteUnder('maker', 'interest');
    await says(instance, /was deleted/);
    expect(instance.errors.at(-1).message).to.match(/interest retention.*are lost/);
    await send([1]);
    await until(() => instance.heard.includes(1));
  });

  it('is reported with that loss by an instance that may neither make it nor read the retention', async () => {
    const instance = await deleteUnder('reader', 'interest');
    await says(instance, /mailer__order is missing/);
    const { message } = instance.errors.find((error) => /mailer__order is missing/.test(error.message));
    expect(message).to.match(/interest retention.*are lost/);
  });
});
