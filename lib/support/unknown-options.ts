import { isObject, parameterFor } from './check.js';
import { warn } from './log.js';
import { shared } from './shared.js';
import { printable } from './text.js';

type Subject = { readonly name: string };

/** The messages that were given, for each event type and each options object. */
const given = /* @__PURE__ */ shared('option warnings', () => new WeakMap<object, Set<string>>());

function warnOnce(options: object, subject: Subject | undefined, problem: string, advice: string): void {
  const owners = [options, subject ?? options];
  const isRepeated = owners.some((owner) => given.get(owner)?.has(problem));
  for (const owner of owners) given.set(owner, (given.get(owner) ?? new Set<string>()).add(problem));
  if (!isRepeated) warn(`${parameterFor(problem, subject)} is ignored.`, advice);
}

/** Whether two names differ, case aside, by at most `edits` added, lost or changed letters. */
function isNear(one: string, other: string, edits: number): boolean {
  if (edits < 0 || !one || !other) return one.length + other.length <= edits;
  if (one[0]!.toLowerCase() === other[0]!.toLowerCase()) return isNear(one.slice(1), other.slice(1), edits);
  const rests = [
    [one.slice(1), other],
    [one, other.slice(1)],
    [one.slice(1), other.slice(1)],
  ] as const;
  return rests.some(([first, second]) => isNear(first, second, edits - 1));
}

/** Warns of names that are nearly `known`, for options to which a user's store or provider may add its own. */
export function warnOfMisspeltOptions(options: unknown, known: readonly string[], subject?: Subject): void {
  if (!isObject(options)) return;
  const bag = options as object;
  if ('~begin' in bag) return warnOnce(bag, subject, 'a second event', 'Dispatch each event in a call of its own.');
  if ('aborted' in bag) {
    const advice = known.includes('signal') ? 'Write { signal }.' : 'Only dispatchSettled takes one, as { signal }.';
    return warnOnce(subject ?? bag, subject, 'a signal in place of the options', advice);
  }
  for (const name of Object.keys(bag)) {
    const meant = !known.includes(name) && known.find((each) => isNear(name, each, each.length > 3 ? 2 : 1));
    if (meant) warnOnce(bag, subject, `the option ${printable(name)}`, `Did you mean ${meant}?`);
  }
}

/** The same, and also for any other name that is not `known`. */
export function warnOfUnknownOptions(options: object | undefined, known: readonly string[], subject?: Subject): void {
  warnOfMisspeltOptions(options, known, subject);
  if (!options || '~begin' in options || 'aborted' in options) return;
  for (const name of Object.keys(options).filter((each) => !known.includes(each))) {
    const advice = name === 'signal' ? 'Use dispatchSettled to cancel.' : `The options here are ${known.join(', ')}.`;
    warnOnce(options, subject, `the option ${printable(name)}`, advice);
  }
}
