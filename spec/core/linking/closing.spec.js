import { expect } from 'chai';
import { dispatchSettled, link } from 'rx-jeve';
import { Subject } from 'rxjs';
import { until } from '../../support/bridge/contract.js';
import { deferred, delivered, ping, pong, rejectionOf, sleep } from '../../support/fixtures.js';
import { onEveryProvider } from '../../support/providers.js';

onEveryProvider('a link at a close', (create) => {
  function createPair() {
    const [child, parent] = [create(), create()];
    link(child.events, parent.events, { inherit: true, bubble: true });
    return [child, parent];
  }

  for (const [way, send] of Object.entries({ dispatch: (events, event) => events.dispatch(event), dispatchSettled })) {
    it(`still carries the event whose listener has closed the provider, under ${way}`, async () => {
      const [dialog, app] = createPair();
      const bubbled = deferred();
      dialog.events.on(ping, () => dialog.events.close());
      app.events.on(ping, bubbled.resolve);
      await send(dialog.events, ping('result'));
      expect((await bubbled.promise).payload).to.equal('result');
    });
  }

  it("lets the parent's listeners finish when one closes the child that waits", async () => {
    const [dialog, { events, log }] = createPair();
    const gate = new Subject();
    events.on(ping, ({ payload }) => (log.push(`job ${payload}`), gate), { concurrency: 'concat', priority: 1 });
    events.dispatch(ping(1));
    await events.dispatchAsync(pong());
    events.on(ping, () => dialog.events.close());
    events.on(ping, () => log.push('next'));
    expect((await rejectionOf(dialog.events.dispatchAsync(ping(2)))).message).to.include('was closed');
    await until(() => log.includes('next'));
    await delivered(events);
    gate.complete();
    await events.whenIdle();
    expect(log).to.deep.equal(['job 1', 'next', 'job 2']);
  });

  it('keeps the provider busy while its awaited event visits another', async () => {
    const [child, { events, log }] = createPair();
    child.events.on(ping, () => sleep().then(() => log.push('done')));
    const answer = events.dispatchAsync(ping());
    await events.whenIdle();
    events.close();
    await answer;
    expect(log).to.deep.equal(['done']);
  });

  it('is gone at once for the check on loops', async () => {
    const [middle, top] = createPair();
    const bottom = create();
    link(bottom.events, middle.events, { inherit: true });
    middle.events.on(ping, () => (middle.events.close(), link(bottom.events, top.events, { inherit: pong })));
    await dispatchSettled(middle.events, ping());
    expect(middle.errors).to.deep.equal([]);
  });
});
