export { AbortionException } from './events/abortion-exception.js';
export { BusEvent } from './events/bus-event.js';
export type { DefaultDispatchable, Dispatcher, DispatchOptions, ExceptionCallback } from './events/dispatcher.js';
export { eventGroup, type EventGroup, payload } from './events/event-group.js';
export { eventType, type EventType, type EventTypeOptions, type PayloadDescription } from './events/event-type.js';
export { listenerClass, type ListenerClass, taggingClass } from './events/listener-class.js';
export type { DeliveredEvent, EventHandler, PayloadEvent } from './events/payload-event.js';
export type { PayloadSchema } from './events/schema.js';
export type { EventSelection, SelectedEvent } from './events/selection.js';
export { SequentialEvent, type SuppressedEvent } from './events/sequential-event.js';

export { AbstractListenerStore } from './stores/abstract-listener-store.js';
export { DefaultListenerStore } from './stores/default-listener-store.js';
export type {
  Listener,
  ListenerSource,
  ListenerStore,
  ListenerSubscription,
  PriorityOptions,
  RegistrationEvent,
  RegistrationOptions,
  Transactional,
} from './stores/listener-store.js';
export { ListensTo } from './stores/listens-to.js';
export { PriorityListenerStore } from './stores/priority-listener-store.js';
export type { Registration, RegistrationStorage } from './stores/registration.js';
export { AbstractSynchronizedListenerStore } from './stores/synchronized-listener-store.js';

export { DispatchLimitError } from './cascades/dispatch-limit-error.js';
export { ExceptionCallbacks } from './failures/exception-callbacks.js';
export type { EventInvocation, FailedEventInvocation, Interceptor } from './calling/invocation.js';
export type { Interceptors, Limits, ProviderOptions } from './delivery/options.js';

export type { SettledNotification, Settlement } from './tracking/settlement.js';

export type {
  BackgroundOptions,
  Concurrency,
  EffectHandler,
  EffectOptions,
  ListenOptions,
  WorkOptions,
} from './listening/listen-options.js';

export { forgetReplay } from './linking/inherited-replay.js';
export { link, type LinkOptions } from './linking/link.js';

export { AbstractEventProvider } from './providers/abstract-event-provider.js';
export { drain, type DrainOptions } from './providers/drain.js';
export { ParallelEventProvider } from './providers/parallel-event-provider.js';
export { request, RequestError } from './providers/request.js';
export { ScheduledEventProvider } from './providers/scheduled-event-provider.js';
export { dispatchSettled, type SettleOptions } from './providers/settled-dispatch.js';
export { SynchronousEventProvider } from './providers/synchronous-event-provider.js';

export type { Answers } from './responding/answers.js';
export { respond, type Responder, type RespondOptions } from './responding/respond.js';

export { pipeEvents, type PipeOptions } from './pipelines/pipe-events.js';

export type { ProviderChoice, StoreChoice } from './builder/choices.js';
export { type BusOptions, createEventBus } from './builder/create-event-bus.js';
export { EventProvider } from './builder/event-provider.js';
export type { ProviderBuilder } from './builder/settings.js';
