// The near side of the pool's scenarios. A browser's checks call the global, and Bun and Deno get a title as their argument.
import { runPoolScenario } from '../../support/bridge/pool-runner.js';

const script = new URL('./pool-worker.js', import.meta.url);

// A worker of Bun cannot read its name.
const OPTION = globalThis.Bun ? 'workerData' : 'name';

globalThis.runPoolScenario = (title) =>
  runPoolScenario(title, (json) => new Worker(script, { type: 'module', [OPTION]: json }));

if (globalThis.process) {
  await globalThis.runPoolScenario(process.argv[2]);
  console.log('passed');
}
