import type { Hooks } from '../calling/hooks.js';
import type { Engine } from '../delivery/engine.js';
import { shared } from '../support/shared.js';

type Divert = NonNullable<Hooks['divert']>;

const diversions = /* @__PURE__ */ shared('diversions', () => new WeakMap<Engine, Set<Divert>>());

/** Shares a provider's `divert` hook among its bridges, of which the oldest is asked first. Returns how to stop. */
export function divert(engine: Engine, choose: Divert): () => void {
  const all = diversions.get(engine) ?? new Set();
  diversions.set(engine, all.add(choose));
  engine.setHooks({ divert: (event) => [...all].map((each) => each(event)).find(Boolean) });
  return () => {
    all.delete(choose);
    if (all.size === 0) engine.setHooks({ divert: undefined });
  };
}
