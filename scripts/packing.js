import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const playground = join(root, 'examples/angular');

/** Runs a program and returns what it printed. If it fails, the error holds its output. */
export function run(cwd, program, ...args) {
  try {
    return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout ?? ''}`, { cause: error });
  }
}

const scratchFolders = [];
process.once('exit', () => scratchFolders.forEach((folder) => rmSync(folder, { recursive: true, force: true })));

/** A new folder outside the checkout, removed when the process ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'rx-jeve-'));
  scratchFolders.push(folder);
  return folder;
}

/** A copy of the checkout's files as they are now, without what git ignores, in a scratch folder. */
export function copyCheckout() {
  const folder = scratch();
  const files = run(root, 'git', 'ls-files', '--cached', '--others', '--exclude-standard').trim().split('\n');
  for (const file of files) if (existsSync(join(root, file))) cpSync(join(root, file), join(folder, file));
  return folder;
}

/** Builds and packs the package, and returns the tarball's path. */
export function pack() {
  const folder = scratch();
  run(root, 'npm', 'pack', '--pack-destination', folder);
  return join(folder, readdirSync(folder)[0]);
}

/** Installs the playground with the packed package, which stays out of its lock file because each build differs. */
export function installPlayground() {
  const [lock, installedFrom] = ['package-lock.json', 'node_modules/.installed-from'].map((name) =>
    join(playground, name),
  );
  if (!existsSync(installedFrom) || !readFileSync(installedFrom).equals(readFileSync(lock))) {
    run(playground, 'npm', 'ci');
    cpSync(lock, installedFrom);
  }
  run(playground, 'npm', 'install', '--no-save', pack());
}
