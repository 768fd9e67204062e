import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';

/** The absolute path in NATS_SERVER, or else the first on PATH. Debian puts it in /usr/sbin, which PATH may lack. */
export function findServer() {
  const folders = [...process.env.PATH.split(delimiter), '/usr/sbin'];
  const name = process.env.NATS_SERVER ?? 'nats-server';
  const found = folders.map((folder) => resolve(folder, name)).find(existsSync);
  if (found) return found;
  throw new Error(
    'No nats-server found. Install version 2.9 or later with `apt install nats-server` or `brew install nats-server`, ' +
      'or set NATS_SERVER to its absolute path.',
  );
}

/** Resolves with the ports that a starting server has taken. */
function portsOf(child) {
  const [ports, log] = [{}, []];
  return new Promise((ready, reject) => {
    child.once('error', reject).once('close', () => reject(new Error(`nats-server did not start:\n${log.join('\n')}`)));
    createInterface(child.stderr).on('line', (line) => {
      if (log.length < 50) log.push(line);
      const [, kind, port] = /Listening for (client|websocket) .*:(\d+)$/.exec(line) ?? [];
      if (kind) ports[kind] = Number(port);
      if (line.endsWith('Server is ready')) ready(ports);
    });
  });
}

/**
 * Starts a server on free ports of the loopback address, with a temporary store. After `kill`, `restart` brings it
 * back with the same ports and store. `settings` are lines for its configuration file.
 */
export async function startServer({ jetStream = true, webSocket = false, domain, settings = '' } = {}) {
  const program = findServer();
  const folder = mkdtempSync(join(tmpdir(), 'rx-jeve-nats-'));
  const file = join(folder, 'server.conf');
  let ports = { client: -1, websocket: -1 };
  let child;

  async function restart() {
    const lines = [
      `listen: "127.0.0.1:${ports.client}"`,
      jetStream ? `jetstream { store_dir: ${JSON.stringify(folder)}${domain ? `, domain: ${domain}` : ''} }` : '',
      webSocket ? `websocket { host: "127.0.0.1", port: ${ports.websocket}, no_tls: true }` : '',
      settings,
    ];
    writeFileSync(file, lines.join('\n'));
    child = spawn(program, ['--config', file], { stdio: ['ignore', 'ignore', 'pipe'] });
    ports = await portsOf(child);
  }
  async function kill() {
    if (child.kill('SIGKILL')) await once(child, 'exit');
  }
  function cleanUp() {
    child.kill('SIGKILL');
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }

  process.on('exit', cleanUp);
  await restart();
  return {
    servers: `127.0.0.1:${ports.client}`,
    webSocketUrl: `ws://127.0.0.1:${ports.websocket}`,
    kill,
    restart,
    async stop() {
      await kill();
      process.off('exit', cleanUp);
      cleanUp();
    },
  };
}
