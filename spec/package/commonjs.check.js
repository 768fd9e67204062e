// The ES module build and the CommonJS build in one program.
import { createRequire } from 'node:module';
import { expect } from 'chai';
import { dispatchSettled, EventProvider, respond } from 'rx-jeve';
import { bridge, originOf, overPort } from 'rx-jeve/bridge';
import { ping, pong } from '../support/fixtures.js';

describe("a far responder's answer", () => {
  let near, far, channel;
  beforeEach(() => {
    [near, far, channel] = [EventProvider.createDefault(), EventProvider.createDefault(), new MessageChannel()];
    bridge(far, overPort(channel.port2), { receive: ping, send: pong });
    bridge(near, overPort(channel.port1), { send: ping, receive: pong });
  });
  afterEach(() => [near, far, channel.port1].forEach((each) => each.close()));

  it('has an origin that the CommonJS build can read too', async () => {
    respond(far, ping, () => pong());
    const [answer] = (await dispatchSettled(near, ping())).answers;
    const { originOf: commonOriginOf } = createRequire(import.meta.url)('rx-jeve/bridge');
    expect(commonOriginOf).not.to.equal(originOf);
    expect(commonOriginOf(answer)).to.deep.equal(originOf(answer)).and.include({ attempt: 1 });
    expect(answer).to.deep.equal(Object.assign(Object.create(Object.getPrototypeOf(answer)), answer));
  });
});
