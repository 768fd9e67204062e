// A call may answer with a list that holds `null`, but `Answers` and `Responder` have none, and released code that reads
// them relies on that. `Answers` is a parameter here, since an import would copy it and its classes into the declarations
// of the Angular entry.
import type { Observable } from 'rxjs';
import type { IfInferred, Noting } from '../../support/inference.js';

/** `Answers`, whose list may also hold `null`. */
export type WithNulls<Answers> = Answers | readonly Exclude<Answers, readonly unknown[] | void>[];

/** Advice for the compiler to show. No value has this type, and whatever takes an answer's promise takes it too. */
type Hint<Advice extends string> = PromiseLike<never> & Record<Advice, never>;

type AtOnceOrLater<Value> = Value | PromiseLike<Value> | Observable<Value>;

type ValueOf<Result> = Result extends Observable<infer Value> ? Value : Awaited<Result>;

/** What to do about a responder that returns `Result`. */
type AdviceFor<Result, Wrong> = [Wrong] extends [(...args: never[]) => unknown]
  ? 'Call the event type to make an event'
  : [Wrong] extends [false | '' | 0]
    ? 'For a condition, write cond ? saved() : null'
    : Result extends Observable<unknown>
      ? 'Use map to make an event of each value, or end with ignoreElements()'
      : 'Return an event, or for no answer write void (await work())';

/** What else a responder may return that returns `Given`: lists with `null` if that is right, and otherwise advice. */
type AlsoAllowed<Answers, Given> =
  Given extends AtOnceOrLater<WithNulls<Answers>>
    ? AtOnceOrLater<WithNulls<Answers>>
    : Promise<Answers> | Hint<AdviceFor<Given, Exclude<ValueOf<Given>, Answers>>>;

/** A `Responder` that returns `Given`, and whose mistakes the compiler explains. */
export type HintedResponder<Event, Answers, Given> = (
  event: NoInfer<Event>,
  signal: AbortSignal,
) =>
  | Answers
  | PromiseLike<Answers>
  | Observable<Answers>
  | Noting<Given>
  | IfInferred<Given, AlsoAllowed<Answers, Given>, Answers>;

/** What the operator of a pipeline may emit that emits `Given`. */
export type Emitted<Answers, Given> = Answers | Noting<Given> | IfInferred<Given, WithNulls<Answers>, Answers>;

/** Advice for whoever gives a second operator in the place of `Options`. */
export type OptionsHint<Options, Advice extends string> = Options & Record<Advice, never>;
