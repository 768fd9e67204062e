// What a wrapper or a spy reads from a function's type.
import {
  type BusEvent, type Concurrency, type EventProvider, type EventSelection, type PayloadEvent, respond, type Responder,
  type ListenerStore, type RegistrationOptions, type SelectedEvent,
} from 'rx-jeve';
import { respondTo } from 'rx-jeve/angular';
import { counted, exactly } from './fixtures.js';

// The handler of respond and respondTo is a Responder.
declare const ofRespond: Parameters<typeof respond>[2];
declare const ofRespondTo: Parameters<typeof respondTo>[1];
declare const ofOneType: Parameters<typeof respond<typeof counted>>[2];
exactly<Responder<BusEvent>>()(ofRespond);
exactly<Responder<BusEvent>>()(ofRespondTo);
export const responder: Responder<PayloadEvent<number>> = ofOneType;
export const handler: typeof ofOneType = responder;

export function passOn<S extends EventSelection>(bus: EventProvider, selection: S, given: Parameters<typeof respond<S>>[2]) {
  const generic: Responder<SelectedEvent<S>> = given;
  respond(bus, selection, generic);
  respondTo(selection, generic);
  respondTo(selection, async () => counted(1));
}

// The options of a call of on, as a spy records them.
declare const call: Parameters<EventProvider['on']>;
exactly<Concurrency | undefined>()(call[2]?.concurrency);
exactly<boolean | undefined>()(call[2]?.background);
exactly<((event: BusEvent) => unknown) | undefined>()(call[2]?.key);

// A store's own options may have the names of those that limit work.
declare const custom: EventProvider<ListenerStore<RegistrationOptions & { maxConcurrency?: 'auto'; keepLatest?: number }>>;
declare const plain: EventProvider;
custom.on(counted, () => {}, { maxConcurrency: 'auto' });
custom.on(counted, (_, signal) => signal.aborted, { concurrency: 'concat', keepLatest: 10, key: ({ payload }) => payload });
// @ts-expect-error this store has no such option
plain.on(counted, () => {}, { concurrency: 'concat', keepLatest: 10 });
