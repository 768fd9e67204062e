import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect } from 'chai';
import { dispatchSettled, EventProvider, respond } from 'rx-jeve';
import { bridge, overPool, overPort } from 'rx-jeve/bridge';
import { Subject } from 'rxjs';
import { until } from '../support/bridge/contract.js';
import { deferred, ping, pong, range, sleep } from '../support/fixtures.js';
import { closeAfter } from '../support/hooks.js';

setFlagsFromString('--expose-gc');
const gc = runInNewContext('gc');

/** How many bytes a second call of `work` leaves behind. The first one warms the code up. */
async function growthOf(work) {
  const heapAfterWork = async () => (await work(), await sleep(10), gc(), process.memoryUsage().heapUsed);
  const before = await heapAfterWork();
  return (await heapAfterWork()) - before;
}

describe('the memory of a bridge', function () {
  this.timeout(60000);
  const create = () => closeAfter(EventProvider.createDefault());

  for (const way of ['dispatch', 'dispatch$']) {
    it(`does not grow with the answers that a far responder streams, after ${way}`, async () => {
      const [near, far, source, { port1, port2 }] = [create(), create(), new Subject(), new MessageChannel()];
      let heard = 0;
      near.on(pong, () => void heard++);
      respond(far, ping, () => source);
      bridge(far, overPort(port2), { receive: ping, send: pong });
      bridge(near, overPort(closeAfter(port1)), { send: ping, receive: pong });
      near[way](ping())?.subscribe?.();
      await until(() => source.observed);
      const growth = await growthOf(async () => {
        for (let round = 0; round < 10; round++) {
          const goal = heard + 1000;
          for (let count = 0; count < 1000; count++) source.next(pong(count));
          await until(() => heard === goal);
        }
      });
      source.complete();
      await near.whenIdle();
      // Even 100 bytes for each answer would be 1 MB.
      expect(growth).to.be.below(1e6);
    });
  }

  const STUCK = {
    'a bridge that has not opened': (port, _, onStuck) => (onStuck(), overPort(port)),
    'a pool whose worker is stuck'(port, otherPort, onStuck) {
      const far = create();
      far.on(ping, () => new Promise(() => onStuck()));
      bridge(far, overPort(otherPort), { receive: ping }).errors$.subscribe();
      return overPool([port]);
    },
  };
  for (const [name, transportOver] of Object.entries(STUCK)) {
    it(`lets go of the cancelled events of ${name}`, async () => {
      const [near, { port1, port2 }, codes] = [create(), new MessageChannel(), new Set()];
      near.setExceptionCallback(({ code }) => codes.add(code));
      const stuck = deferred();
      const transport = transportOver(closeAfter(port1), port2, stuck.resolve);
      bridge(near, transport, { send: ping, maxPending: 10 }).errors$.subscribe();
      near.dispatch(ping());
      await stuck.promise;
      const growth = await growthOf(async () => {
        for (let count = 0; count < 1000; count++) {
          const controller = new AbortController();
          const settling = dispatchSettled(near, ping(range(1000)), { signal: controller.signal });
          controller.abort();
          await settling;
        }
      });
      // Their payloads alone would be 8 MB.
      expect(growth).to.be.below(1e6);
      expect([...codes]).to.deep.equal([]);
    });
  }
});
