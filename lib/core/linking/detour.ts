import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';

/** The first provider on the way from `start` to one that diverts the event, over links that carry it both ways. */
export function findNextStop(start: Engine, event: BusEvent, diverting: ReadonlySet<Engine>): Engine | undefined {
  const neighboursOf = (engine: Engine): Engine[] =>
    engine.links?.routes.get(event.listenerClass).map(({ to }) => to) ?? [];
  const reached = new Set([...diverting].filter((engine) => engine.hooks.diversion!.attracts(event)));
  for (const engine of reached) {
    for (const next of neighboursOf(engine)) {
      if (!neighboursOf(next).includes(engine)) continue;
      if (next === start) return engine;
      reached.add(next);
    }
  }
  return undefined;
}
