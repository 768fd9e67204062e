import { expect } from 'chai';
import { eventType } from 'rx-jeve';
import { overNats } from 'rx-jeve/nats';
import { until } from '../support/bridge/contract.js';
import { useWorld } from '../support/nats/world.js';
import { launch, serve } from './browser.js';
import { buildSite } from './site.js';

const [asked, answered] = [eventType('asked'), eventType('answered')];

describe('overNats in Chromium', () => {
  const world = useWorld({ webSocket: true });
  let browser, site;
  before(async () => ([site, browser] = await Promise.all([serve(buildSite('nats')), launch()])));
  after(async () => {
    await browser?.close();
    site?.close();
  });

  it('hears and sends over WebSocket, and again after a restart of the server', async () => {
    const page = await browser.newPage();
    await page.goto(`${site.url}/?server=${world.server.webSocketUrl}`);
    const { events, statuses } = world.join(overNats(world.connection, { prefix: 'page' }), {
      send: asked,
      receive: answered,
    });
    const answers = [];
    events.on(answered, ({ payload }) => void answers.push(payload));

    await page.getByText('open').waitFor();
    events.dispatch(asked(1));
    await until(() => answers.length === 1);
    await world.server.kill();
    await page.getByText('connecting').waitFor();
    await until(() => statuses.at(-1) === 'connecting');
    await world.server.restart();
    await page.getByText('open').waitFor();
    events.dispatch(asked(2));
    await until(() => answers.length === 2);
    expect(answers).to.deep.equal([2, 4]);
  });
});
