import type { Hooks } from '../../core/delivery/calling/hooks.js';
import { detours } from '../../core/delivery/detour.js';
import type { Engine } from '../../core/delivery/engine.js';
import type { BusEvent } from '../../index.js';
import { shared } from '../../support/shared.js';
import { arrivalOf } from '../receiving/origin.js';

type Divert = NonNullable<Hooks['divert']>;

const diversions = /* @__PURE__ */ shared('diversions', () => new Map<Engine, Set<Divert>>());

/** The first provider on the way from `start` to one that diverts the event, over links that carry it both ways. */
function nextStop(start: Engine, event: BusEvent): Engine | undefined {
  if (arrivalOf(event)?.envelope.mayBeOwn || start.hooks.divert?.(event)) return undefined;
  const neighboursOf = (engine: Engine): Engine[] =>
    engine.links?.routes.get(event.listenerClass).map(({ to }) => to) ?? [];
  const reached = new Set([...diversions.keys()].filter((engine) => engine.hooks.divert!(event)));
  for (const engine of reached) {
    for (const next of neighboursOf(engine)) {
      if (!neighboursOf(next).includes(engine)) continue;
      if (next === start) return engine;
      reached.add(next);
    }
  }
  return undefined;
}

/** Shares a provider's `divert` hook among its bridges, of which the oldest is asked first. Returns how to stop. */
export function divert(engine: Engine, choose: Divert): () => void {
  const all = diversions.get(engine) ?? new Set();
  diversions.set(engine, all.add(choose));
  engine.setHooks({ divert: (event) => [...all].map((each) => each(event)).find(Boolean) });
  detours.nextStop = nextStop;
  return () => {
    all.delete(choose);
    if (all.size > 0) return;
    engine.setHooks({ divert: undefined });
    diversions.delete(engine);
    if (diversions.size === 0) detours.nextStop = undefined;
  };
}
