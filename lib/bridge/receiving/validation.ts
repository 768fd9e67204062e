import type { Validation } from '../../core/events/schema.js';
import type { EventType } from '../../index.js';
import { isThenable } from '../../support/check.js';
import { detailsOf } from '../wire/error-details.js';

/** What a schema has made of a payload: a value, or why there is none. A schema that throws has no `issues` of its own. */
export type Verdict =
  { readonly value: unknown } | { readonly refusal: string; readonly thrown?: { readonly error: unknown } };

function verdictOf(validation: Validation<unknown>): Verdict {
  if (!validation.issues) return { value: validation.value };
  const { message, path = [] } = validation.issues[0] ?? { message: 'no reason given' };
  const keys = path.map((step) => String(typeof step === 'object' ? step.key : step));
  return { refusal: `its schema refuses ${['payload', ...keys].join('.')}: ${message}` };
}

const verdictOfThrow = (error: unknown): Verdict => ({
  refusal: `its schema refuses payload: ${detailsOf(error).message}`,
  thrown: { error },
});

/** Checks a payload against its type's schema, if that has one. It neither throws nor rejects. */
export function validate({ schema }: EventType<unknown>, value: unknown): Verdict | Promise<Verdict> {
  if (!schema) return { value };
  try {
    const validation = schema['~standard'].validate(value) ?? { value };
    return isThenable(validation)
      ? Promise.resolve(validation).then(verdictOf).catch(verdictOfThrow)
      : verdictOf(validation);
  } catch (error) {
    return verdictOfThrow(error);
  }
}
