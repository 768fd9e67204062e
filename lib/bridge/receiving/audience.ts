import type { Engine } from '../../core/delivery/engine.js';
import { wrapperOf } from '../../core/events/listener-info.js';
import type { ListenerClass } from '../../index.js';

/** Who would get an event of one type, on a provider and on those linked to it. */
export interface Audience {
  readonly hasListener: boolean;
  /** Whether one of those is neither a subscriber of `observe` nor given `once`. */
  readonly hasLastingListener: boolean;
  /** Whether it would be shown on an `events$`, or kept for replay. */
  readonly isReadOtherwise: boolean;
}

/** The providers that links would take an event of `type` to from `start`, which is the first. */
function reachedFrom(start: Engine, type: ListenerClass): Engine[] {
  if (!start.links) return [start];
  const reached = new Set([start]);
  for (const engine of reached) for (const { to } of engine.links?.routes.get(type) ?? []) reached.add(to);
  return [...reached];
}

const isLasting = (listener: object): boolean => !wrapperOf(listener)?.isPassing;

/** Whether links would take an event of `type` from `start` to a listener. */
export const isHeardOverLinks = (start: Engine, type: ListenerClass): boolean =>
  start.links !== undefined &&
  reachedFrom(start, type).some((engine) => engine !== start && engine.reader['~list'](type).length > 0);

/** @param own - The bridge's listener, which does not count. */
export function audienceOf(start: Engine, type: ListenerClass, own: object): Audience {
  const audience = { hasListener: false, hasLastingListener: false, isReadOtherwise: type.replay === true };
  for (const engine of reachedFrom(start, type)) {
    audience.isReadOtherwise ||= engine.events.observed;
    for (const listener of engine.reader['~list'](type)) {
      if (listener === own) continue;
      audience.hasListener = true;
      audience.hasLastingListener ||= isLasting(listener);
    }
  }
  return audience;
}
