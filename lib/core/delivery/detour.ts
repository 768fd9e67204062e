import type { BusEvent } from '../events/bus-event.js';
import { shared } from '../../support/shared.js';
import type { Engine } from './engine.js';

/**
 * A bridge that gets its own events back diverts them at dispatch. A linked provider that would get one back from there
 * must not hear it at dispatch either. While such a bridge exists, `nextStop` says where that provider is to pass it.
 */
export const detours = /* @__PURE__ */ shared('detours', () => ({
  nextStop: undefined as ((from: Engine, event: BusEvent) => Engine | undefined) | undefined,
}));
