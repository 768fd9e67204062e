// Wrappers and fakes that have the type of one of our functions.
import type { Type } from '@angular/core';
import { type Answers, createEventBus, pipeEvents, type PipeOptions, respond } from 'rx-jeve';
import { pipeFrom, provideListeners, respondTo } from 'rx-jeve/angular';
import { catchError, EMPTY, type OperatorFunction } from 'rxjs';

const events = createEventBus();

export const logged: typeof respond = (bus, selection, handler, options) =>
  respond(bus, selection, (event, signal) => (console.log(event), handler(event, signal)), options);
export const bound: typeof respondTo = (selection, handler, options) => respond(events, selection, handler, options);
export const explicit: typeof respond = (bus, selection, handler) => respond<typeof selection>(bus, selection, handler);

export const reading: typeof pipeFrom = (selection, operator, options) =>
  pipeFrom(selection, operator, { signal: options?.signal, injector: options?.injector });
export const quiet: typeof pipeEvents = (bus, selection, operator) =>
  pipeEvents(bus, selection, (input) => operator(input).pipe(catchError(() => EMPTY)));
export const fake: typeof pipeEvents = (_bus, _selection, _operator: OperatorFunction<never, Answers>, _options?: PipeOptions) => null!;

export const providing: typeof provideListeners = (...services: Type<unknown>[]) => provideListeners(...services);
declare const given: Parameters<typeof provideListeners>;
export const services: Type<unknown>[] = given;

export interface Labelled extends NonNullable<Parameters<typeof pipeEvents>[3]> {
  label: string;
}
