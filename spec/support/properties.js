/** The settings of every property test. Set `SEED` and `RUNS` for a longer search. */
export const PROPERTY_SETTINGS = {
  seed: Number(process.env.SEED ?? 20261220),
  numRuns: Number(process.env.RUNS ?? 100),
};
