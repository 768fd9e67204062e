import { rejectArgument, rejectDetached } from '../support/check.js';
import type { Engine } from './engine.js';

/** Where a provider keeps its engine. It is a registered symbol, so that both builds and every entry find it. */
export const ENGINE = /* @__PURE__ */ Symbol.for('rx-jeve.engine');

/** The engine of a provider, if that is one of ours or extends `AbstractEventProvider`. */
export const findEngine = (provider: unknown): Engine | undefined =>
  (provider as { [ENGINE]?: Engine } | undefined)?.[ENGINE];

/** Requires such a provider, and returns its engine. */
export const engineOf = (provider: unknown, parameter = 'provider'): Engine =>
  findEngine(provider) ??
  rejectArgument(parameter, 'an event provider, such as EventProvider.createDefault()', provider);

/** The engine of the provider whose method was called. */
export const ownEngine = (provider: unknown): Engine => findEngine(provider) ?? rejectDetached('events');
