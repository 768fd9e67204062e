/** False in the production build, which leaves out what it guards: advice in messages, and checks for likely slips. */
export const DEV: boolean = true;

/** What to do about a problem. Rollup drops a literal that a function does not use. Write any other as `DEV && …`. */
export type Advice = string | false | undefined;

/** A message, with its advice if there is any. */
export const withAdvice = (problem: string, advice: Advice): string =>
  DEV && advice ? `${problem} ${advice}` : problem;
