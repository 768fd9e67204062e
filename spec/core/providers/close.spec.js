import { expect } from 'chai';
import { drain, link, request } from 'rx-jeve';
import { bridge } from 'rx-jeve/bridge';
import { finalize, NEVER, Subject } from 'rxjs';
import { manualTransport } from '../../support/bridge/manual-transport.js';
import { ping, pong, record, rejectionOf, throwing, thrownBy, Users } from '../../support/fixtures.js';
import { takeLogged } from '../../support/hooks.js';
import { onEveryProvider } from '../../support/providers.js';

const boom = throwing(new Error('boom'));

onEveryProvider('close', (create) => {
  for (const [what, addFault] of Object.entries({
    "a transport's close": (events) => bridge(events, manualTransport({ onClose: boom }), { send: pong }),
    'a teardown of a bridge': (events) => bridge(events, manualTransport(), { send: pong }).add(boom),
    'a teardown of events$': (events) => events.events$.subscribe().add(boom),
    'a finalize on failures$': (events) => events.failures$.pipe(finalize(boom)).subscribe(),
    'a teardown of a link': (events) => link(create().events, events, { inherit: true }).add(boom),
  })) {
    it(`closes everything, and then throws what ${what} has thrown`, async () => {
      const [{ events }, work] = [create(), new Subject()];
      addFault(events);
      const later = bridge(events, manualTransport(), { send: pong });
      events.on(ping, () => work, { concurrency: 'merge', background: true });
      await events.dispatchAsync(ping());
      const streams = [events.events$, events.failures$].map((stream) => record(stream));
      expect(thrownBy(() => events.close()).message).to.include('boom');
      expect(streams).to.deep.equal([['|'], ['|']]);
      expect(work.observed).to.equal(false);
      expect(later.closed).to.equal(true);
      expect(events.listenerCount(ping)).to.equal(0);
    });

    it(`rejects drain with what ${what} has thrown`, async () => {
      const { events } = create();
      addFault(events);
      expect((await rejectionOf(drain(events))).message).to.include('boom');
    });
  }

  for (const [how, ask] of Object.entries({
    dispatch$: (events) => events.dispatch$(ping()),
    request: (events) => request(events, ping(), pong),
  })) {
    it(`ends every ${how} although the teardown of an earlier one throws`, async () => {
      const { events } = create();
      events.on(ping, () => NEVER, { concurrency: 'merge' });
      ask(events)
        .subscribe({ error() {} })
        .add(boom);
      const later = ask(events).subscribe({ error() {} });
      await events.dispatchAsync(pong());
      expect(thrownBy(() => events.close()).message).to.include('boom');
      expect(later.closed).to.equal(true);
      expect(events.listenerCount(ping)).to.equal(0);
    });
  }

  it('completes events$ before failures$, whichever was subscribed to first', () => {
    const { events, log } = create();
    for (const name of ['failures$', 'events$']) events[name].subscribe({ complete: () => log.push(name) });
    events.close();
    expect(log).to.deep.equal(['events$', 'failures$']);
  });

  it("keeps both a teardown's error and a hook's", () => {
    const { events, store } = create();
    link(create().events, events, { inherit: true }).add(boom);
    store.add(Users, { onUnregister: throwing('hook') });
    const { errors } = thrownBy(() => events.close());
    expect(errors[0].message).to.include('boom');
    expect(errors[1]).to.equal('hook');
  });

  it("logs the error if drain rejects with its signal's reason instead", async () => {
    const { events } = create();
    link(create().events, events, { inherit: true }).add(boom);
    expect(await rejectionOf(drain(events, { signal: AbortSignal.abort('late') }))).to.equal('late');
    expect(takeLogged()[0][1].message).to.include('boom');
  });
});
