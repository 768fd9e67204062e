import { createBirpc } from 'birpc';
import * as Comlink from 'comlink';
import nodeEndpoint from 'comlink/dist/esm/node-adapter.mjs';
import { EventProvider, eventType } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';

const moved = eventType('moved');
const birpcOver = (port) => ({ post: (data) => port.postMessage(data), on: (hear) => port.on('message', hear) });
const calling = (call) => ({ one: call, all: (items) => Promise.all(items.map((item) => call(item))) });

/**
 * `serve` has a worker `hear` each item. `connect` gives the page's side: `one` sends an item and `all` a burst, and
 * each resolves when the worker has heard them.
 */
export const THREAD_CONTENDERS = {
  'rx-jeve': {
    serve(port, hear) {
      const events = EventProvider.createDefault();
      events.on(moved, ({ payload }) => hear(payload));
      bridge(events, overPort(port), { receive: moved });
    },
    connect(worker) {
      const events = EventProvider.createDefault();
      bridge(events, overPort(worker), { send: moved });
      return {
        one: (item) => events.dispatchAsync(moved(item)),
        all(items) {
          for (const item of items) events.dispatch(moved(item));
          return events.whenIdle();
        },
      };
    },
  },

  // It answers only the last item of a burst.
  postMessage: {
    serve: (port, hear) => port.on('message', (item) => (hear(item), item.isLast && port.postMessage(0))),
    connect(worker) {
      let answered;
      worker.on('message', () => answered());
      function all(items) {
        for (const item of items) worker.postMessage(item);
        return new Promise((resolve) => (answered = resolve));
      }
      return { all, one: (item) => all([item]) };
    },
  },

  Comlink: {
    serve: (port, hear) => Comlink.expose(hear, nodeEndpoint(port)),
    connect: (worker) => calling(Comlink.wrap(nodeEndpoint(worker))),
  },

  birpc: {
    serve: (port, hear) => createBirpc({ hear }, birpcOver(port)),
    connect: (worker) => calling(createBirpc({}, birpcOver(worker)).hear),
  },
};
