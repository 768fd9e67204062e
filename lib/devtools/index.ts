export { inspect, type InspectOptions } from './inspect.js';
export type { NotificationRecord, TraceRecord } from './records.js';
export { trace } from './trace.js';
