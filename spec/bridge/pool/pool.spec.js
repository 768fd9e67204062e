import { Worker } from 'node:worker_threads';
import { expect } from 'chai';
import { dispatchSettled, EventProvider, eventType, request, respond } from 'rx-jeve';
import { bridge, overPool, overPort } from 'rx-jeve/bridge';
import { firstValueFrom, from, switchMap } from 'rxjs';
import { nearSide, until } from '../../support/bridge/contract.js';
import { whenQuiet } from '../../support/bridge/ports.js';
import { deferred, ping, pong, range, record } from '../../support/fixtures.js';
import { closeAfter } from '../../support/hooks.js';

describe('a pool of worker threads', () => {
  async function start() {
    const url = new URL('../../support/bridge/node-worker.js', import.meta.url);
    const workers = range(2).map(() => new Worker(url, { execArgv: [] }));
    const near = nearSide(overPool(workers));
    closeAfter(near.events);
    closeAfter({ close: () => workers.forEach((worker) => worker.terminate()) });
    await until(async () => (await near.ask('name', 0), new Set(near.replies).size === 2));
    near.replies.length = 0;
    return { ...near, workers };
  }

  it('gives each event to one worker, and hears them all', async () => {
    const { ask, replies, workers } = await start();
    await Promise.all(range(20).map(() => ask('name', 2)));
    expect(replies).to.have.length(20);
    expect([...new Set(replies)]).to.have.members(workers.map(({ threadId }) => threadId));
  });

  it("fails only a dead worker's own event, and closes with the last", async () => {
    const { ask, failures, errors, replies, crossing } = await start();
    await Promise.all([ask('exit'), ...range(5).map((each) => ask('echo', each))]);
    expect([replies, failures.length, errors.length, crossing.closed]).to.deep.equal([range(5), 1, 1, false]);
    await Promise.all([ask('exit'), ask('echo')]);
    expect([failures.map(({ code }) => code), errors.length, crossing.closed]).to.deep.equal([
      Array(3).fill('disconnected'),
      2,
      true,
    ]);
  });
});

describe('a pool', () => {
  /** Each worker logs what it starts, and holds it until the spec lets it go. */
  async function start(receives, options) {
    const [events, log, gates] = [closeAfter(EventProvider.createDefault()), [], new Map()];
    const channels = receives.map(() => new MessageChannel());
    const workers = receives.map((receive, index) => {
      const far = closeAfter(EventProvider.createDefault());
      const work = ({ payload }) => (
        log.push(`${index}: ${payload}`),
        gates.set(`${payload}`, deferred()).get(`${payload}`).promise
      );
      far.on(receive, work);
      return bridge(far, overPort(channels[index].port2), { receive });
    });
    const pool = bridge(
      events,
      overPool(
        channels.map(({ port1 }) => closeAfter(port1)),
        options,
      ),
      { send: [ping, pong] },
    );
    await Promise.all([pool, ...workers].map((each) => each.whenOpen()));
    await whenQuiet(channels);
    const started = async () => (await whenQuiet(channels), log.splice(0).sort());
    return { events, pool, workers, channels, started, finish: (name) => gates.get(name).resolve() };
  }

  it('fills the least busy worker up to maxInFlight, and has the rest wait in order', async () => {
    const { events, pool, started, finish } = await start([ping, ping], { maxInFlight: 2 });
    for (const name of 'abcdef') events.dispatch(ping(name));
    expect(await started()).to.deep.equal(['0: a', '0: c', '1: b', '1: d']);
    const drained = pool.drain();
    finish('d');
    expect(await started()).to.deep.equal(['1: e']);
    finish('a');
    expect(await started()).to.deep.equal(['0: f']);
    [...'bcef'].forEach(finish);
    await drained;
  });

  it('captures a payload that has to wait, and does not send one that is withdrawn', async () => {
    const { events, started, finish } = await start([ping]);
    const [controller, large] = [new AbortController(), range(100)];
    events.setExceptionCallback(() => {});
    events.dispatch(ping('a'));
    const settling = dispatchSettled(events, ping('b'), { signal: controller.signal });
    events.dispatch(ping(large));
    large.length = 0;
    controller.abort();
    await started();
    finish('a');
    expect([(await settling).outcome, await started()]).to.deep.equal(['cancelled', [`0: ${range(100)}`]]);
  });

  it('gives a type only to the workers that receive it, and to none if none does', async () => {
    const { events, workers, channels, started, finish } = await start([ping, pong]);
    events.dispatch(pong('a'));
    expect(await started()).to.deep.equal(['1: a']);
    finish('a');
    await events.whenIdle();
    workers[1].unsubscribe();
    await whenQuiet(channels);
    const failures = record(events.failures$);
    await events.dispatchAsync(pong('b'));
    expect([await started(), failures]).to.deep.equal([[], []]);
  });

  it('gives what a draining worker turns away to another', async () => {
    const { events, workers, started, finish } = await start([ping, ping], { maxInFlight: 2 });
    const settling = [dispatchSettled(events, ping('a'))];
    await started();
    const drained = workers[0].drain();
    for (const name of 'bcde') settling.push(dispatchSettled(events, ping(name)));
    expect(await started()).to.deep.equal(['1: b', '1: d']);
    [...'abd'].forEach(finish);
    await drained;
    expect(await started()).to.deep.equal(['1: c', '1: e']);
    [...'ce'].forEach(finish);
    expect((await Promise.all(settling)).map(({ ok }) => ok)).to.deep.equal(Array(5).fill(true));
  });

  it('gives what a worker has not read at its goodbye to another', async () => {
    const { events, workers, started } = await start([ping, ping]);
    events.setExceptionCallback(() => {});
    workers[0].unsubscribe();
    events.dispatch(ping('a'));
    expect(await started()).to.deep.equal(['1: a']);
  });

  it('fails the types of a dead worker, and lets no type wait for another', async () => {
    const { events, pool, workers, channels, started } = await start([ping, pong]);
    events.setExceptionCallback(() => {});
    for (const each of [pool, ...workers]) each.errors$.subscribe();
    const settling = ['a', 'b'].map((name) => dispatchSettled(events, ping(name)));
    events.dispatch(pong('c'));
    expect(await started()).to.deep.equal(['0: a', '1: c']);
    channels[0].port2.close();
    await Promise.all(settling);
    const settlements = await Promise.all([...settling, dispatchSettled(events, ping('d'))]);
    expect(settlements.map(({ notifications }) => notifications[0].error.code)).to.deep.equal(
      Array(3).fill('disconnected'),
    );
  });

  it('runs the first and the last of 20 under switchMap, as a local concat does', async () => {
    const { events, started, finish } = await start([ping]);
    from(range(20))
      .pipe(switchMap((each) => events.dispatch$(ping(each))))
      .subscribe();
    expect(await started()).to.deep.equal(['0: 0']);
    finish('0');
    expect(await started()).to.deep.equal(['0: 19']);
    finish('19');
    await events.whenIdle();
  });

  it('gives an answer to the worker that has asked, although that is full', async () => {
    const [main, job] = [closeAfter(EventProvider.createDefault()), eventType('job')];
    const answers = [];
    const ports = range(3).map((index) => {
      const [far, { port1, port2 }] = [closeAfter(EventProvider.createDefault()), new MessageChannel()];
      far.on(job, async () => void answers.push([index, await firstValueFrom(request(far, ping(index), pong))]));
      bridge(far, overPort(port2), { receive: [job, pong], send: ping });
      return closeAfter(port1);
    });
    respond(main, ping, ({ payload }) => pong(payload));
    bridge(main, overPool(ports), { send: [job, pong], receive: ping });
    await Promise.all(range(9).map(() => main.dispatchAsync(job())));
    expect(answers.map(([asker, answer]) => answer - asker)).to.deep.equal(Array(9).fill(0));
  });
});
