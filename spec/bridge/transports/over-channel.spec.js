import { expect } from 'chai';
import { createEventBus, request } from 'rx-jeve';
import { bridge, overChannel, overPort } from 'rx-jeve/bridge';
import { firstValueFrom } from 'rxjs';
import { inFullBuild, ping, pong, rejectionOf } from '../../support/fixtures.js';

describe('a RequestError over a bridge', () => {
  let near, far;
  beforeEach(() => ([near, far] = [createEventBus(), createEventBus()]));
  afterEach(() => [near, far].forEach((events) => events.close()));
  const failure = () => rejectionOf(firstValueFrom(request(near, ping(), pong)));

  it('says that no answer comes back over a channel', async () => {
    bridge(near, overChannel('requests'), { send: ping, receive: pong });
    const { message, settlement } = await failure();
    expect(message).to.include('(bridge: ok).').and.include(inFullBuild('although the far work may run'));
    expect(settlement.notifications[0].name).to.equal('bridge');
  });

  it('does not say so over a port', async () => {
    const { port1, port2 } = new MessageChannel();
    far.on(ping, () => {});
    bridge(far, overPort(port2), { receive: ping, send: pong });
    bridge(near, overPort(port1), { send: ping, receive: pong });
    expect((await failure()).message).not.to.include('far work');
    port1.close();
  });
});
