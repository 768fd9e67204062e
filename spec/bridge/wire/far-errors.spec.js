import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { EventProvider } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import { reactive } from 'vue';
import { ping, range, rejectionOf, throwing } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

/** The `cause` that a sender gets when a listener behind a port throws `thrown`. */
async function causeFor(thrown) {
  const [near, far] = range(2).map(() => closeAfter(EventProvider.createDefault()));
  const { port1, port2 } = new MessageChannel();
  const failure = new Promise((_, reject) => near.setExceptionCallback(reject));
  far.setExceptionCallback(() => {});
  far.on(ping, throwing(thrown));
  bridge(far, overPort(port2), { receive: ping });
  bridge(near, overPort(closeAfter(port1)), { send: ping });
  near.dispatch(ping());
  return (await rejectionOf(failure)).cause;
}

describe('the cause of a far failure', () => {
  for (const [kind, create] of Object.entries({
    'an Error': () => new Error('refused'),
    'an Error of another realm': () => runInNewContext('new Error("refused")'),
    'a DOMException': () => new DOMException('refused'),
    'a plain object': () => ({ message: 'refused' }),
  })) {
    describe(`that was ${kind}`, () => {
      const withFields = (fields) => Object.defineProperties(create(), Object.getOwnPropertyDescriptors(fields));

      it('has its small plain fields', async () => {
        const fields = { statusCode: 422, issues: [{ path: 'name' }], retry: null };
        expect(await causeFor(withFields(fields))).to.deep.include({ message: 'refused', ...fields });
      });

      it('lacks the fields that are large or not plain', async () => {
        const cycle = {};
        cycle.self = cycle;
        const others = { body: 'x'.repeat(2000), cycle, at: new Date(), retry() {}, size: 1n, socket: new Map() };
        const cause = await causeFor(withFields({ ...others, statusCode: 422 }));
        expect(cause).to.not.have.any.keys(Object.keys(others));
        expect(cause.statusCode).to.equal(422);
      });

      it('loses only that field to a getter that throws', async () => {
        const fields = {
          get body() {
            throw new Error('read already');
          },
          get statusCode() {
            return 422;
          },
        };
        expect(await causeFor(withFields(fields))).to.include({ message: 'refused', statusCode: 422 });
      });

      it('has a field that is a proxy', async () => {
        expect((await causeFor(withFields({ form: reactive({ name: '' }) }))).form).to.deep.equal({ name: '' });
      });
    });
  }

  it('has the fields of each error in its chain', async () => {
    const inner = Object.assign(new TypeError('inner', { cause: 'innermost' }), { errno: -2 });
    const { cause } = await causeFor(new Error('outer', { cause: inner }));
    expect(cause).to.be.an('error').that.includes({ name: 'TypeError', errno: -2, cause: 'innermost' });
  });

  it('keeps the message of an Error that was made from an object', async () => {
    const thrown = Object.assign(new Error({}), { statusCode: 422 });
    expect((await causeFor(thrown)).message).to.equal('[object Object]');
  });
});
