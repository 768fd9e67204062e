import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { root } from '../../scripts/packing.js';

const runWith = (env) =>
  spawnSync(process.execPath, ['examples/services/run.js'], { cwd: root, encoding: 'utf8', timeout: 60_000, env });

describe('the services example', () => {
  it('mails each order once, one of them at a second attempt', () => {
    const { status, stdout, stderr } = runWith(process.env);
    expect([status, stderr]).to.deep.equal([0, '']);
    expect(stdout.match(/\d(?= mailed)/g)).to.have.members([...'123456']);
    expect(stdout.match(/^mailer B .* attempt 2$/gm)).to.have.length(1);
  });

  it('says how to install a server that is missing', () => {
    const { status, stderr } = runWith({ ...process.env, NATS_SERVER: 'no-such-server' });
    expect(status).to.equal(1);
    expect(stderr).to.include('apt install nats-server');
  });
});
