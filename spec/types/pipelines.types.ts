import { createEventBus, drain, eventGroup, type EventProvider, payload, pipeEvents, request, RequestError, respond } from 'rx-jeve';
import { bufferTime, debounceTime, ignoreElements, map, type Observable, pipe, tap } from 'rxjs';

const draft = eventGroup('draft', { typed: payload<string>(), paused: payload<string>(), counted: payload<number>() });
const events = createEventBus();
export const general: EventProvider = events;

events.on(draft.typed, () => {}, { priority: 1, concurrency: 'concat', maxConcurrency: 2, keepLatest: true });
respond(events, draft.typed, () => {}, { maxConcurrency: 4 });
// @ts-expect-error on has no default concurrency
events.on(draft.typed, () => {}, { maxConcurrency: 2 });

pipeEvents(events, draft.typed, pipe(debounceTime(300), map(({ payload }) => draft.paused(payload.trim()))));
pipeEvents(events, draft.typed, map(({ payload }) => [draft.counted(payload.length)]));
pipeEvents(events, draft, pipe(bufferTime(5), map((all) => draft.counted(all.filter(draft.typed.match).length))));
pipeEvents(events, draft.typed, pipe(tap(({ payload }) => payload.trim()), ignoreElements()), { background: true });
pipeEvents(events, [draft.typed, draft.paused], (input) => input.pipe(map(({ type }) => draft.paused(type))));
// @ts-expect-error the payload is a string
pipeEvents(events, draft.typed, pipe(debounceTime(300), map(({ payload }) => draft.counted(payload))));
// @ts-expect-error a string is no event
pipeEvents(events, draft.typed, map(({ payload }) => payload));

export const count$: Observable<number> = request(events, draft.typed('tea'), draft.counted);
// @ts-expect-error the reply is a number
export const text$: Observable<string> = request(events, draft.typed('tea'), draft.counted);
export const answersOf = (error: unknown) => error instanceof RequestError && error.settlement.answers;
export const drained: Promise<void> = drain(events, { signal: AbortSignal.timeout(5) });

import { listen, pipeFrom, respondTo } from 'rx-jeve/angular';

pipeFrom(draft.typed, pipe(debounceTime(300), map(({ payload }) => draft.paused(payload.trim()))), { background: true });
listen(draft.typed, () => {}, { markForCheck: false });
listen(draft.typed, () => {}, { markForCheck: false, concurrency: 'concat', keepLatest: true });
respondTo(draft.typed, async () => void (await Promise.resolve(true)), { markForCheck: false, maxConcurrency: 2 });
