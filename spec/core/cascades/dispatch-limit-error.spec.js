import { expect } from 'chai';
import { eventType } from 'rx-jeve';
import { inFullBuild, ping, pong, range } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

onEveryProvider('a limit error', (create) => {
  const [note, start] = [eventType('note'), eventType('start')];

  async function messageFor(limits, connect) {
    const { events, errors } = create(limits);
    connect((from, ...types) => events.on(from, () => types.forEach((type) => events.dispatch(type()))));
    events.dispatch(start());
    await events.whenIdle();
    return errors[0].message;
  }

  it('shows the cycle, and neither its way in nor a bystander', async () => {
    for (const limit of range(4).map((step) => 20 + step)) {
      const message = await messageFor({ maxCascadeDepth: limit, maxCascadeSize: limit }, (connect) => {
        connect(start, ping);
        connect(ping, note, pong);
        connect(pong, note, ping);
      });
      expect(message)
        .to.match(/^the cycle ping → pong → ping exceeds \w+ \(2\d\)\./)
        .and.include(inFullBuild('Make one of its listeners stop'));
    }
  });

  it('shows a longer cycle in its order', async () => {
    const message = await messageFor({ maxCascadeDepth: 9, maxCascadeSize: 9 }, (connect) => {
      [start, ping, pong].forEach((type, index, all) => connect(type, all[(index + 1) % 3]));
    });
    expect(message).to.include('start → ping → pong → start');
  });

  it('names the event and the option where there is no cycle', async () => {
    const message = await messageFor({ maxCascadeDepth: 1, maxCascadeSize: 2 }, (connect) => {
      connect(start, ping);
      connect(ping, pong);
    });
    expect(message).to.match(
      inFullBuild(
        /^dispatch of pong exceeds (\w+) \(\d\)\. Dispatch fewer events at once, or raise \1\.$/,
        /^dispatch of pong exceeds \w+ \(\d\)\.$/,
      ),
    );
  });
});
