import { engineOf } from '../delivery/engine-of.js';
import type { Kept } from '../delivery/replay.js';
import type { Dispatcher } from '../events/dispatcher.js';
import type { ListenerClass } from '../events/listener-class.js';
import { type EventSelection, typesOf } from '../events/selection.js';
import type { LinkNode } from './link-node.js';
import type { Route } from './route.js';

const toChildren = (links: object | undefined, type: ListenerClass): Route[] =>
  (links as LinkNode | undefined)?.routesFor(type).filter(({ direction }) => direction === 'inherit') ?? [];

/** `first`, and the routes beyond it by which `type` is inherited further. */
function downFrom(first: Route, type: ListenerClass): Route[] {
  const routes = [first];
  for (const { to } of routes) for (const next of toChildren(to.links, type)) routes.push(next);
  return routes;
}

/** Gives a replay event from before a link to all who would have inherited it, unless they have a newer one. */
export function handDown({ event, order }: Kept, first: Route): void {
  const type = event.listenerClass;
  if (event.handled || !first.carries(type)) return;
  for (const route of downFrom(first, type)) {
    const { replays } = route.to;
    if ((replays.latest(type)?.order ?? 0) < order && route.admitReplay(event, order))
      replays.claim(event, order).confirm();
    else route.carried.add(event);
  }
}

/**
 * Forgets the last events of the selected replay types, or of all, so that later listeners start without them.
 * Providers that inherited them forget them too.
 *
 * @example
 * events.on(signedOut, () => forgetReplay(events, [profileLoaded, cartLoaded]));
 */
export function forgetReplay(provider: Dispatcher, selection?: EventSelection): void {
  const { replays, links } = engineOf(provider);
  const advice = (name: string) => `Only event types replay, so there is nothing to forget of ${name}.`;
  for (const type of selection === undefined ? replays.types() : typesOf(selection, 'selection', advice)) {
    replays.forget(type);
    for (const first of toChildren(links, type)) {
      for (const { to } of downFrom(first, type)) {
        const kept = to.replays.latest(type);
        if (kept && first.carried.has(kept.event)) to.replays.forget(type);
      }
    }
  }
}
