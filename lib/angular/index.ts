export type { EventBusOptions } from './event-bus.js';
export { listen, type InjectorOptions } from './listen.js';
export { EVENT_PROVIDER, provideEventBus } from './provide-event-bus.js';
