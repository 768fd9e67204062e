import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect } from 'chai';

const program = fileURLToPath(new URL('../../support/runaway.js', import.meta.url));

// Each runs the built package with its default limits, in a process of its own.
describe('a runaway cycle in a 512 MB heap', function () {
  this.timeout(60000);
  const CASES = [
    ...[1, 2].flatMap((branches) => [
      ['useSynchronousProvider', branches, 'maxCascadeDepth (200)'],
      ['useQueueProvider', branches, 'maxCascadeSize (1000000)'],
      ['useAsapProvider', branches, 'maxCascadeSize (1000000)'],
    ]),
    ['useAsynchronousProvider', 2, 'maxPending (1000000)'],
  ];

  const RUNS = [
    ...CASES.flatMap((each) => ['on', 'observe'].map((through) => [...each, through])),
    ...['useQueueProvider', 'useAsapProvider'].map((step) => [step, 1, 'maxCascadeDepth (100000)', 'await']),
    ['useSynchronousProvider', 2, "maxPending (250000) for a 'concat' handler", 'concat'],
    ['useQueueProvider', 2, 'maxCascadeSize (1000000)', 'concat'],
    ['useSynchronousProvider', 2, 'maxCascadeDepth (200)', 'answer'],
    ['useQueueProvider', 1, 'maxCascadeSize (1000000)', 'answer'],
    ...['useSynchronousProvider', 'useAsapProvider'].map((step) => [
      step,
      2,
      '100000 rounds without a turn of the event loop',
      'late answer',
    ]),
    ...['resume', 'concat'].map((through) => [
      'useSynchronousProvider',
      1,
      '1000000 rounds without a turn of the event loop',
      through,
    ]),
  ];

  for (const [step, branches, limit, through] of RUNS) {
    it(`ends at ${limit}: ${step}, ${branches} branches, through ${through}`, async () => {
      const args = ['--max-old-space-size=512', program, step, branches, through];
      const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { env: { NODE_V8_COVERAGE: '' } });
      expect(JSON.parse(stdout)).to.deep.equal({
        reports: [`the cycle loop → loop exceeds ${limit}. Make one of its listeners stop dispatching.`],
        worksAfterwards: true,
      });
      expect(stderr).to.equal('');
    });
  }
});
