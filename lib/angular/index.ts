export { dispatchFrom } from './dispatch-from.js';
export type { EventBusOptions } from './event-bus.js';
export { EVENT_PROVIDER } from './event-provider-token.js';
export { listen } from './listen.js';
export { pipeFrom } from './pipe-from.js';
export { provideEventBus } from './provide-event-bus.js';
export { provideListeners } from './provide-listeners.js';
export { respondTo } from './respond-to.js';
export type { InjectorOptions, ViewOptions } from './site.js';
