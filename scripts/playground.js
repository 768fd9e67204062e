// Installs and serves the Angular playground. Arguments go to `ng serve`.
import { spawnSync } from 'node:child_process';
import { installPlayground, playground } from './packing.js';

console.log('Packing rx-jeve and installing the playground…');
installPlayground();
process.exitCode = spawnSync('npm', ['start', '--', ...process.argv.slice(2)], {
  cwd: playground,
  stdio: 'inherit',
}).status;
