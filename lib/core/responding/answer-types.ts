// `Answers` is a parameter here, since an import would copy it and its classes into the declarations of the Angular entry.
import type { Observable } from 'rxjs';
import type { Noting } from '../../support/noting.js';

/** Advice for the compiler to show. No value has this type. */
export type Hint<Advice extends string> = Record<Advice, never>;

/** `Answers`, whose list may also hold `null`. */
export type WithNulls<Answers> = Answers | readonly Exclude<Answers, readonly unknown[] | void>[];

/**
 * `Extra` in a call, where `Given` is inferred. A type that is read with `Parameters` has nothing extra, so it stays one
 * that `Answers` and `Responder` can hold.
 */
export type InCall<Given, Extra> = [Given] extends [never] ? never : unknown extends Given ? never : Extra;

/** What a pipeline may emit, where its operator emits `Given`. */
export type Emitted<Answers, Given> = Answers | Noting<Given> | InCall<Given, WithNulls<Answers>>;

type AtOnceOrLater<Value> = Value | PromiseLike<Value> | Observable<Value>;

type ValueOf<Result> = Result extends Observable<infer Value> ? Value : Awaited<Result>;

/** What to do about a responder that returns `Result`. */
type AdviceFor<Result, Value = ValueOf<Result>> = [Extract<Value, (...args: never[]) => unknown>] extends [never]
  ? [Extract<Value, { listenerClass: unknown }>] extends [never]
    ? [Result] extends [Observable<unknown>]
      ? 'Use map to make an event of each value, or end with ignoreElements()'
      : 'Return an event, or for no answer write void (await work())'
    : 'For a condition, write cond ? saved() : null'
  : 'Call the event type to make an event';

/** What else a responder that returns `Given` may return: the same if only its lists hold `null`, and otherwise advice. */
type AlsoAllowed<Answers, Given> = [Given] extends [AtOnceOrLater<WithNulls<Answers>>]
  ? Given
  : Promise<Answers> | Hint<AdviceFor<Given>>;

/** A `Responder` that returns `Given`. Its lists may hold `null`, and the compiler says what to do about a mistake. */
export type HintedResponder<Event, Answers, Given> =
  | NoInfer<
      (
        event: Event,
        signal: AbortSignal,
      ) => Answers | PromiseLike<Answers> | Observable<Answers> | InCall<Given, AlsoAllowed<Answers, Given>>
    >
  // It is `never`, and has `Given` inferred as a whole. Inside the union above, only one member of it would be.
  | (Given extends never ? (event: NoInfer<Event>, signal: AbortSignal) => Given : never);
