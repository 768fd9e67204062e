import { measure } from 'mitata';

const run = (work, milliseconds) =>
  measure(work, { min_cpu_time: milliseconds * 1e6, min_samples: 5, batch_threshold: 0, gc: false });

/**
 * The nanoseconds that `work` takes, after a warm-up: the first percentile of its samples. A shared machine slows
 * down by half for long spells, which would decide a median.
 */
export async function timeOf(work, milliseconds = 600) {
  await run(work, milliseconds / 4);
  const { samples } = await run(work, milliseconds);
  return samples[Math.floor(samples.length / 100)];
}
