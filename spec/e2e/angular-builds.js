import { join } from 'node:path';
import { installPlayground, playground, run } from '../../scripts/packing.js';

let isInstalled = false;

/** The change detection modes, each with the arguments for its build. */
export const MODES = { zoneless: [], 'zone.js': ['--configuration=zone'] };

/** Runs the Angular CLI in the examples' workspace, which gets the packed package first. */
export function ng(...args) {
  if (!isInstalled) installPlayground();
  isInstalled = true;
  return run(playground, 'npx', 'ng', ...args);
}

/** Builds in the playground's project, with the packed package, and returns the folder to serve. */
export function build(name, ...args) {
  ng('build', 'playground', `--output-path=dist/${name}`, ...args);
  return join(playground, 'dist', name, 'browser');
}
