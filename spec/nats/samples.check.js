import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { root, scratch } from '../../scripts/packing.js';
import { compile, expectToPrint, samples } from '../docs/samples.js';
import { useWorld } from '../support/nats/world.js';

describe('the documentation, with a server', () => {
  const world = useWorld();
  for (const sample of samples.filter(({ needsServer }) => needsServer)) {
    it(`prints what it says in ${sample.title}`, () => expectToPrint(sample, { NATS_URL: world.server.servers }));
  }

  it('has an outbox whose relay can be killed, and still stores each event once', async () => {
    const file = compile(samples.find(({ source }) => source.includes('PGlite')));
    const env = { ...process.env, NATS_URL: world.server.servers, DATA_DIR: scratch() };
    const run = (...flags) => spawnSync(process.execPath, [...flags, file], { cwd: root, env, encoding: 'utf8' });
    const killed = run('--import=./spec/support/nats/kill-relay.js');
    expect([killed.signal, killed.stdout, (await world.stored('orders')).length]).to.deep.equal([
      'SIGKILL',
      'stored order 1\n',
      2,
    ]);
    expect(run().stdout).to.equal('stored order 2\nstored order 3\n');
    expect((await world.stored('orders')).map((message) => message.json().data.id)).to.deep.equal([1, 2, 3]);
  });
});
