import { animationFrameScheduler, asapScheduler, asyncScheduler, queueScheduler } from 'rxjs';

/** The schedulers that a visitor can pick. Each has a route, and that route a bus of its own. */
export const TIMINGS = [
  { path: 'synchronous', label: 'Synchronous', when: 'inside dispatch', scheduler: undefined },
  { path: 'queue', label: 'Queue', when: 'at once, one event after another', scheduler: queueScheduler },
  { path: 'asap', label: 'Asap', when: 'in a microtask', scheduler: asapScheduler },
  { path: 'async', label: 'Async', when: 'on a timer', scheduler: asyncScheduler },
  { path: 'frame', label: 'Animation frame', when: 'just before the next paint', scheduler: animationFrameScheduler },
];
