import { once } from 'node:events';
import { createServer } from 'node:net';

/** Ports of the loopback address that were free a moment ago. Servers that find each other must know theirs beforehand. */
async function freePorts(length) {
  const holders = Array.from({ length }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(holders.map((holder) => once(holder, 'listening')));
  const ports = holders.map((holder) => holder.address().port);
  await Promise.all(holders.map((holder) => once(holder.close(), 'close')));
  return ports;
}

/** The options for the three nodes of a cluster, which are named `node0` to `node2`. */
export async function clusterOfThree() {
  const ports = await freePorts(3);
  const routes = ports.map((port) => `"nats://127.0.0.1:${port}"`);
  return ports.map((port, index) => ({
    settings: `server_name: node${index}\ncluster { name: three, listen: "127.0.0.1:${port}", routes: [${routes}] }`,
  }));
}

/** The options for a hub and its leaf node. `remote` holds more settings for their link. */
export async function hubAndLeaf(remote = '') {
  const [port] = await freePorts(1);
  return [
    { domain: 'hub', settings: `server_name: hub\nleafnodes { listen: "127.0.0.1:${port}" }` },
    {
      domain: 'leaf',
      settings: `server_name: leaf\nleafnodes { reconnect: 1, remotes: [{ url: "nats://127.0.0.1:${port}"\n${remote} }] }`,
    },
  ];
}
