import type { Dispatcher } from '../events/dispatcher.js';
import { isFunction, isObject, reject, rejectArgument, rejectDetached } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { RELEASE } from '../../support/shared.js';
import type { Engine } from './engine.js';

/**
 * Where a provider keeps its engine. It is a registered symbol, so that every copy of the package finds it. Releases
 * before 1.0.0 look under another, and so refuse our providers.
 */
export const ENGINE = /* @__PURE__ */ Symbol.for('rx-jeve.versionedEngine');

type Candidate = (Partial<Dispatcher> & Partial<Record<symbol, Engine>>) | undefined;

/** Requires a provider of this release, and returns its engine. */
export function engineOf(provider: unknown, parameter = 'provider'): Engine {
  const candidate = provider as Candidate;
  const engine = candidate?.[ENGINE];
  if (engine?.release === RELEASE) return engine;
  if (isObject(engine ?? candidate?.[Symbol.for('rx-jeve.engine')])) {
    const release = engine?.release ?? '0.1.0';
    reject(`${parameter} is of rx-jeve ${release}, and this function of ${RELEASE}.`, 'Install one release for both.');
  }
  if (DEV && isFunction(candidate?.dispatch)) {
    reject(
      `${parameter} is a mock or a wrapper, and no provider of rx-jeve.`,
      'Pass a real one, and spy on its events$.',
    );
  }
  rejectArgument(parameter, provider, 'an event provider, such as EventProvider.createDefault()');
}

/** The engine of the provider whose method was called. */
export const ownEngine = (provider: unknown): Engine => (provider as Candidate)?.[ENGINE] ?? rejectDetached('events');
