import type { Engine } from '../delivery/engine.js';
import type { ListenerClass } from '../index.js';

/** Whether links would take an event of `type` from `start` to a listener. */
export function isHeardOverLinks(start: Engine, type: ListenerClass): boolean {
  if (!start.links) return false;
  const reached = new Set([start]);
  for (const engine of reached) {
    if (engine !== start && engine.reader['~list'](type).length > 0) return true;
    for (const { to } of engine.links?.routes.get(type) ?? []) reached.add(to);
  }
  return false;
}
