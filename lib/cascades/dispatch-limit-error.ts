/** A dispatch was refused because it would pass a limit. Events accepted before it are still delivered. */
export class DispatchLimitError extends RangeError {
  /** The name of the class, which survives minification. */
  override name = 'DispatchLimitError';
}

/** A limit that a dispatch would pass, in words. */
export interface Excess {
  /** Such as `maxPending (100)`. */
  readonly limit: string;
  /** What to do if no cycle is to blame. */
  readonly advice: string;
}

/** An option that a dispatch would pass. */
export const overOption = (option: string, value: number): Excess => ({
  limit: `${option} (${value})`,
  advice: `Dispatch fewer events at once, or raise ${option}.`,
});

/** The error for the dispatch of the class `name`. If a `cycle` is to blame, that class may be a mere bystander. */
export function limitError({ limit, advice }: Excess, name: string, cycle?: string): DispatchLimitError {
  return new DispatchLimitError(
    cycle
      ? `the cycle ${cycle} exceeds ${limit}. Make one of its listeners stop dispatching.`
      : `dispatch of ${name} exceeds ${limit}. ${advice}`,
  );
}

/** The default of the limits that count events. */
export const MILLION = 1e6;
