// A shop, two mailers and a warehouse as separate processes. Run it with `npm run example:services`.
import { spawn } from 'node:child_process';
import { EventEmitter, once } from 'node:events';
import { createInterface } from 'node:readline';
import { startServer } from '../../scripts/nats-server.js';

const ORDERS = 6;
const lines = [];
const output = new EventEmitter();

const server = await startServer().catch((error) => {
  console.error(error.message);
  process.exit(1);
});

function start(name, script, ...args) {
  const child = spawn(process.execPath, [script, ...args], {
    cwd: import.meta.dirname,
    env: { ...process.env, NATS_URL: server.servers },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  createInterface(child.stdout).on('line', (text) => {
    lines.push(`${name.padEnd(10)} ${text}`);
    console.log(lines.at(-1));
    output.emit('line');
  });
  child.on('exit', (code) => code && process.exit(code));
  process.on('exit', () => child.kill('SIGKILL'));
  return child;
}

async function untilSaid(pattern, times) {
  while (lines.filter((line) => pattern.test(line)).length < times) await once(output, 'line');
}

const doomed = start('mailer A', 'mailer.js');
const others = [start('mailer B', 'mailer.js'), start('warehouse', 'warehouse.js')];
await untilSaid(/ready/, 3);
start('shop', 'shop.js', ORDERS);

await untilSaid(/^mailer A .* begun/, 2);
doomed.kill('SIGKILL');
console.log('\nMailer A is killed in the middle of an order. After 10 seconds without a sign of life, B gets it.\n');

await untilSaid(/mailed/, ORDERS);
await untilSaid(/reserved/, ORDERS);
await Promise.all(others.map((child) => (child.kill('SIGTERM'), once(child, 'exit'))));
await server.stop();
console.log(`\nAll ${ORDERS} orders are mailed and reserved.`);
