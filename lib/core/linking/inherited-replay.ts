import { engineOf } from '../delivery/engine-of.js';
import type { Dispatcher } from '../events/dispatcher.js';
import type { ListenerClass } from '../events/listener-class.js';
import { type EventSelection, typesOf } from '../events/selection.js';
import { ReplayEntry } from '../delivery/replay/replay-entry.js';
import { DEV } from '../../support/dev.js';
import type { LinkNode } from './link-node.js';
import type { Route } from './route.js';

const toChildren = (links: LinkNode | undefined, type: ListenerClass): Route[] =>
  links?.routes.get(type).filter(({ direction }) => direction === 'inherit') ?? [];

/** `first`, and the routes beyond it by which `type` is inherited further. */
function downFrom(first: Route, type: ListenerClass): Route[] {
  const routes = [first];
  for (const { to } of routes) for (const next of toChildren(to.links, type)) routes.push(next);
  return routes;
}

/** Gives a replay event from before a link to all who would have inherited it, unless they have a newer one. */
export function handDown({ event, order }: ReplayEntry, first: Route): void {
  const type = event.listenerClass;
  if (event.handled || !first.carries(type)) return;
  for (const route of downFrom(first, type)) {
    const { replays } = route.to;
    route.carried.add(event);
    if ((replays.latest(type)?.order ?? 0) >= order || !route.advanceTo(type, order)) continue;
    const entry = new ReplayEntry(event, order);
    replays.add(entry);
    entry.confirm();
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
  const advice = (name: string) => DEV && `Only event types replay, so there is nothing to forget of ${name}.`;
  for (const type of selection === undefined ? [...replays.entries.keys()] : typesOf(selection, 'selection', advice)) {
    replays.forget(type);
    for (const first of toChildren(links, type)) {
      for (const { to } of downFrom(first, type)) {
        const entry = to.replays.latest(type);
        if (entry && first.carried.has(entry.event)) to.replays.forget(type);
      }
    }
  }
}
