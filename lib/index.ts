export { AbortionException } from './core/events/abortion-exception.js';
export { BusEvent } from './core/events/bus-event.js';
export type { DefaultDispatchable, Dispatcher, DispatchOptions, ExceptionCallback } from './core/events/dispatcher.js';
export { eventGroup, type EventGroup, payload } from './core/events/event-group.js';
export { eventType, type EventType, type EventTypeOptions, type PayloadDescription } from './core/events/event-type.js';
export { listenerClass, type ListenerClass, taggingClass } from './core/events/listener-class.js';
export { type DeliveredEvent, type EventHandler, PayloadEvent } from './core/events/payload-event.js';
export type { PayloadSchema } from './core/events/schema.js';
export type { EventSelection, SelectedEvent } from './core/events/selection.js';
export { SequentialEvent, type SuppressedEvent } from './core/events/sequential-event.js';

export { AbstractListenerStore } from './core/stores/abstract-listener-store.js';
export { DefaultListenerStore } from './core/stores/default-listener-store.js';
export type {
  Listener,
  ListenerSource,
  ListenerStore,
  ListenerSubscription,
  PriorityOptions,
  RegistrationEvent,
  RegistrationOptions,
  Transactional,
} from './core/stores/listener-store.js';
export { ListensTo } from './core/stores/listens-to.js';
export { PriorityListenerStore } from './core/stores/priority-listener-store.js';
export type { Registration, RegistrationStorage } from './core/stores/registration.js';
export { AbstractSynchronizedListenerStore } from './core/stores/synchronized-listener-store.js';

export { DispatchLimitError } from './core/cascades/dispatch-limit-error.js';
export { ExceptionCallbacks } from './core/delivery/failures/exception-callbacks.js';
export type { EventInvocation, FailedEventInvocation, Interceptor } from './core/delivery/calling/invocation.js';
export type { Interceptors, Limits, ProviderOptions } from './core/delivery/options.js';

export type { SettledNotification, Settlement } from './core/delivery/tracking/settlement.js';

export type {
  BackgroundOptions,
  Concurrency,
  EffectHandler,
  EffectOptions,
  ListenOptions,
  WorkOptions,
} from './core/listening/listen-options.js';

export { forgetReplay } from './core/linking/inherited-replay.js';
export { link, type LinkOptions } from './core/linking/link.js';

export { AbstractEventProvider } from './core/providers/abstract-event-provider.js';
export { drain, type DrainOptions } from './core/providers/drain.js';
export { ParallelEventProvider } from './core/providers/parallel-event-provider.js';
export { request, RequestError } from './core/providers/request.js';
export { ScheduledEventProvider } from './core/providers/scheduled-event-provider.js';
export { dispatchSettled, type SettleOptions } from './core/providers/settled-dispatch.js';
export { SynchronousEventProvider } from './core/providers/synchronous-event-provider.js';

export type { Answers } from './core/responding/answers.js';
export { dispatchEach, type SourceOptions } from './core/responding/dispatch-each.js';
export { respond, type Responder, type RespondOptions } from './core/responding/respond.js';

export { pipeEvents, type PipeOptions } from './core/responding/pipelines/pipe-events.js';

export type { ProviderChoice, StoreChoice } from './core/providers/builder/choices.js';
export { type BusOptions, createEventBus } from './core/providers/builder/create-event-bus.js';
export { EventProvider } from './core/providers/builder/event-provider.js';
export type { ProviderBuilder } from './core/providers/builder/settings.js';
