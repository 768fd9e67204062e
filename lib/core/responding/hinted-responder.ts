import type { Observable } from 'rxjs';

/** Advice for the compiler to show. No value has this type, and whatever takes an answer's promise takes it too. */
type Hint<Advice extends string> = PromiseLike<never> & Record<Advice, never>;

// `Answers` is a parameter, since an import would copy it and its classes into the declarations of the Angular entry.
/**
 * A `Responder`, whose mistakes the compiler explains in few words. `Parameters<typeof respond>` knows no selection and
 * so no payload, and gets exactly a `Responder`.
 */
export type HintedResponder<Event, Answers> = (
  event: Event,
  signal: AbortSignal,
) =>
  | Answers
  | PromiseLike<Answers>
  | Observable<Answers>
  | ('payload' extends keyof Event
      ? Promise<Answers> | Hint<'For no answer, write async () => void (await work())'>
      : never);
