// The far side in the browser: a worker, a shared worker, an iframe, a popup or a tab, as its address says.
import { overChannel, overPort, overWindow } from 'rx-jeve/bridge';
import { reply, serve, sleep } from '../../support/bridge/far-side.js';

const query = new URLSearchParams(location.search);
const reconnect = query.has('reconnect');
if (query.has('throws')) setTimeout(() => reportError(new Error('too early')));
if (query.has('delay')) await sleep(Number(query.get('delay')));

if ('onconnect' in globalThis) {
  const [sides, notes] = [[], []];
  globalThis.onconnect = ({ ports: [port] }) => {
    port.addEventListener('message', ({ data }) => data === 'die' && close());
    const statuses = [];
    const side = serve(overPort(port), {
      report: () => side.events.dispatch(reply(sides)),
      note: ({ payload }) => notes.push(payload.value),
      notes: () => side.events.dispatch(reply(notes)),
    });
    side.crossing.status$.subscribe((status) => statuses.push(status));
    sides.push(statuses);
  };
} else if (!('document' in globalThis)) {
  serve(overPort(self, { reconnect }), {
    crash: () => void setTimeout(() => JSON.parse('{')),
    exit: () => new Promise(() => close()),
  });
} else if (query.has('channel')) {
  serve(overChannel(query.get('channel')));
  new BroadcastChannel(`${query.get('channel')} ready`).postMessage('ready');
} else if (query.has('port')) {
  onmessage = ({ ports: [port] }) => serve(overPort(port));
} else {
  const { events } = serve(overWindow(opener ?? parent, { origin: query.get('parent'), reconnect }), {
    reload: () => new Promise(() => location.reload()),
  });
  if (query.has('farewell')) addEventListener('pagehide', () => events.dispatch(reply('farewell')));
}
