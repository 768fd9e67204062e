// Usage: time-effect.js <scenario title> <contender>. Prints the nanoseconds for one question and its answer.
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { createBatch } from './effects.js';
import { SCENARIOS } from './scenarios.js';
import { timeOf } from './timing.js';
import { BATCH } from './workload.js';

const [title, contender] = process.argv.slice(2);
const { shape, inChromium } = SCENARIOS.find((each) => each.title === title);

/** The page's clock is coarse, so a sample is 20 batches. It takes the best of 15. */
async function timeInChromium() {
  const { launch } = await import(process.env.BROWSER_MODULE);
  const entryPoints = [fileURLToPath(new URL('effects.js', import.meta.url))];
  const { outputFiles } = buildSync({
    entryPoints,
    bundle: true,
    globalName: 'effects',
    tsconfigRaw: {},
    logLevel: 'error',
    write: false,
  });
  const browser = await launch();
  const page = await browser.newPage();
  await page.addScriptTag({ content: outputFiles[0].text });
  const sample = (args) => {
    const batch = globalThis.effects.createBatch(...args);
    const times = Array.from({ length: 15 }, () => {
      const start = performance.now();
      for (let count = 0; count < 20; count++) batch();
      return performance.now() - start;
    });
    return (Math.min(...times) * 1e6) / 20;
  };
  return page.evaluate(sample, [contender, shape, BATCH]).finally(() => browser.close());
}

console.log((await (inChromium ? timeInChromium() : timeOf(createBatch(contender, shape, BATCH)))) / BATCH);
