// Runs Stryker on a copy of the checkout, because it edits the source in place and its runner needs mocha 11.
// Arguments go to `stryker run`, as in `npm run test:mutation -- --mutate lib/core/delivery/replay/replays.ts`.
import { spawnSync } from 'node:child_process';
import { copyCheckout, run } from './packing.js';

console.log('Installing Stryker in a copy of the checkout…');
const folder = copyCheckout();
run(
  folder,
  'npm',
  'install',
  '--no-save',
  'mocha@11',
  '@stryker-mutator/core@9.6',
  '@stryker-mutator/mocha-runner@9.6',
);
run(folder, 'npm', 'run', 'build');
process.exitCode = spawnSync('npx', ['stryker', 'run', ...process.argv.slice(2)], {
  cwd: folder,
  stdio: 'inherit',
}).status;
