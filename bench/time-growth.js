// Usage: node --expose-gc time-growth.js <case title>. Prints the milliseconds at its size and at ten times that.
import { GROWTH_CASES } from './growth-cases.js';

const { size, prepare } = GROWTH_CASES.find(({ title }) => title === process.argv[2]);

async function median(count, runs) {
  const times = [];
  while (times.length < runs) {
    const work = prepare(count);
    globalThis.gc();
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[runs >> 1];
}

await median(size, 3);
console.log(JSON.stringify([await median(size, 7), await median(size * 10, 3)]));
