// The body of the message `end`: the acknowledgement, as JSON.
import type { Answer, Problem } from '../../bridge/index.js';
import { isObject } from '../../support/check.js';

const MAX_TEXT = 1000;
/** What is left of a reason if the server takes no more. */
const MAX_BRIEF_TEXT = 100;

const CODES: readonly unknown[] = ['overflow', 'disconnected', 'invalid'] satisfies Problem['code'][];
const UNDONE: readonly unknown[] = ['cancelled', 'superseded', 'dropped'] satisfies Answer['undone'][];

type Fields = Readonly<Record<string, unknown>>;

const isErrorLike = (value: unknown): value is Fields =>
  isObject(value) && typeof (value as Fields).name === 'string' && typeof (value as Fields).message === 'string';

/** An error's details without its stack, which would show the instance's files to every caller. The same for its causes. */
function trim(value: unknown): unknown {
  if (typeof value === 'string') return value.slice(0, MAX_TEXT);
  if (isErrorLike(value)) {
    const fields = Object.entries(value).filter(([key]) => key !== 'stack');
    return Object.fromEntries(fields.map(([key, field]) => [key, trim(field)]));
  }
  try {
    return JSON.stringify(value).length <= MAX_TEXT ? value : undefined;
  } catch {
    return undefined;
  }
}

/** `NoResponders` promises a caller that nothing has run. From a further hop it cannot, since this instance had the question. */
const causeOf = ({ code, cause }: Problem): unknown =>
  code === 'disconnected' && isErrorLike(cause) && cause.name === 'NoResponders' ? undefined : trim(cause);

function revive(value: unknown): unknown {
  if (!isErrorLike(value)) return value;
  const { cause, ...fields } = value;
  const error = new Error('', cause === undefined ? undefined : { cause: revive(cause) });
  // Defined and not assigned, for the key `__proto__`.
  return Object.defineProperties(error, Object.getOwnPropertyDescriptors(fields));
}

/** Writes an acknowledgement. It is empty if the event has simply arrived. */
export function writeEnd({ handled, undone, problem }: Answer): string {
  if (!handled && !undone && !problem) return '';
  const told = problem && { code: problem.code, reason: trim(problem.reason), cause: causeOf(problem) };
  return JSON.stringify({ handled: handled ? true : undefined, undone, problem: told });
}

/** An acknowledgement with less of its problem, for a server with a very low `max_payload`. */
export const abridge = ({ problem, ...answer }: Answer): Answer => ({
  ...answer,
  problem: problem && { code: problem.code, reason: problem.reason.slice(0, MAX_BRIEF_TEXT) },
});

/** Reads an acknowledgement. It throws if that is no JSON. An ending that it does not know is never a success. */
export function readEnd(text: string): Answer {
  const { handled, undone, problem } = Object(JSON.parse(text)) as Answer;
  return {
    handled: handled === true,
    undone: undone && (UNDONE.includes(undone) ? undone : 'cancelled'),
    problem: problem && {
      code: CODES.includes(problem.code) ? problem.code : 'remote',
      reason: typeof problem.reason === 'string' ? problem.reason : 'it failed on the far side.',
      cause: revive(problem.cause),
    },
  };
}
