// Runs Rollup, unless dist was built from exactly these inputs. Most other scripts start with this one.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

const STAMP = 'dist/.inputs';

const sources = readdirSync('lib', { recursive: true }).filter((name) => name.endsWith('.ts'));
const hash = createHash('sha256');
for (const file of [
  ...sources.sort().map((name) => `lib/${name}`),
  'rollup.config.mjs',
  'tsconfig.json',
  'package.json',
]) {
  hash.update(file).update(readFileSync(file));
}
const inputs = hash.digest('hex');

if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== inputs) {
  rmSync('dist', { recursive: true, force: true });
  execSync('npx rollup --config --silent', { stdio: 'inherit' });
  writeFileSync(STAMP, inputs);
}
