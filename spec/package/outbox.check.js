import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { startServer } from '../../scripts/nats-server.js';
import { pack, root, run, scratch } from '../../scripts/packing.js';
import { samples } from '../docs/samples.js';
import { transpile } from '../support/typescript.js';

const { devDependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const NEEDED = ['@electric-sql/pglite', '@nats-io/transport-node', '@nats-io/nats-core', '@nats-io/jetstream'];

describe('the outbox recipe, with the packed package', () => {
  it('keeps its rows while the server has no JetStream, and stores them when it has', async () => {
    const [cwd, data] = [scratch(), scratch()];
    writeFileSync(join(cwd, 'package.json'), '{ "private": true }');
    writeFileSync(join(cwd, 'outbox.mjs'), transpile(samples.find(({ source }) => source.includes('PGlite')).source));
    run(cwd, 'npm', 'install', pack(), ...NEEDED.map((name) => `${name}@${devDependencies[name]}`));

    async function relayTo(options) {
      const server = await startServer(options);
      const env = { ...process.env, NATS_URL: server.servers, DATA_DIR: data };
      return promisify(execFile)(process.execPath, ['outbox.mjs'], { cwd, env }).finally(server.stop);
    }

    for (const attempt of [1, 2]) {
      const { stdout, stderr } = await relayTo({ jetStream: false });
      expect(stdout, `attempt ${attempt}`).to.equal('');
      expect(stderr).to.include('JetStream is not enabled');
    }
    expect((await relayTo()).stdout).to.equal('stored order 1\nstored order 2\nstored order 3\n');
  });
});
