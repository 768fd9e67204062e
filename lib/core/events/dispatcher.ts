import type { BusEvent } from './bus-event.js';

/** Is called with the error of each listener that throws or rejects. What it throws is logged, except an `AbortionException`. */
export type ExceptionCallback = (error: unknown, listener: object, event: BusEvent) => void;

/** Settings for one dispatch. */
export interface DispatchOptions {
  /** Takes the place of the provider's callback for this event. */
  readonly exceptionCallback?: ExceptionCallback | undefined;
}

/** The names of the methods of `L` that can be notified. */
export type MethodName<L> = Exclude<
  { [Name in keyof L]-?: NonNullable<L[Name]> extends (event: never) => unknown ? Name : never }[keyof L],
  'onRegister' | 'onUnregister'
> &
  keyof L &
  string;

/** `Name` if it is such a method. Otherwise all of them, so that the compiler blames the name and lists the choices. */
export type Checked<L, Name> = Name extends MethodName<L> ? Name : MethodName<L>;

/** The event that the method `Name` of `L` takes. */
export type EventOf<L, Name> = [Name] extends [keyof L]
  ? [NonNullable<L[Name]>] extends [(event: infer E) => unknown]
    ? E
    : never
  : unknown;

/** How a listener is called: the name of its method, or a function that makes the call. */
export type Target = string | ((listener: object, event: BusEvent) => unknown);

/** The part of a provider that sends events. */
export interface Dispatcher {
  /**
   * Sends an event to its listeners. What one of them throws goes to the exception callback, and the others still run.
   *
   * @throws `TypeError` if `event` is no event. `DispatchLimitError` if this dispatch passes a limit. An
   * `AbortionException` of a listener that runs inside this call.
   * @example
   * events.dispatch(userAdded({ name: 'root' }));
   */
  dispatch(event: BusEvent & DefaultDispatchable, options?: DispatchOptions): void;
  /** Calls the named method on each listener that has it. */
  dispatch<L extends object, Name extends string>(
    event: BusEvent<unknown, L> & NoInfer<EventOf<L, Name>>,
    target: Checked<L, Name>,
    options?: DispatchOptions,
  ): void;
  /** Calls `target` with each listener. */
  dispatch<E extends BusEvent, L extends object>(
    event: E & BusEvent<unknown, L>,
    target: (listener: L, event: E) => unknown,
    options?: DispatchOptions,
  ): void;
}

/** An event that knows which listener method it is for, so that `dispatch(event)` needs no target. */
export interface DefaultDispatchable {
  /** Calls `dispatcher.dispatch(this, 'method', options)` before it returns. */
  defaultDispatch(dispatcher: Dispatcher, options?: DispatchOptions): void;
}
