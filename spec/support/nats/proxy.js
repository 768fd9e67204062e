import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A way to a server of the test that can be cut, so that one client has an outage and the others have none. */
export async function proxyTo({ servers }) {
  const sockets = new Set();
  let state = 'open';
  const proxy = createServer((client) => {
    if (state === 'cut') return client.destroy();
    const server = connect(Number(servers.split(':')[1]), '127.0.0.1');
    client.on('data', (data) => state === 'open' && server.write(data));
    server.pipe(client);
    for (const socket of [client, server]) sockets.add(socket.on('error', () => {}));
  }).unref();
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  return {
    servers: `127.0.0.1:${proxy.address().port}`,
    /** What the client sends from now on is lost, and it does not know. */
    swallow: () => (state = 'swallowing'),
    cut() {
      state = 'cut';
      for (const socket of sockets) socket.destroy();
    },
    mend: () => (state = 'open'),
  };
}
