import { Subscription } from 'rxjs';
import { engineOf } from '../delivery/engine-of.js';
import { lastDelivered } from '../delivery/replay/replays.js';
import type { Dispatcher } from '../events/dispatcher.js';
import { type EventSelection, typesOf } from '../events/selection.js';
import { checkOptions, reject } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';
import { handDown } from './inherited-replay.js';
import { join, LinkNode, split } from './link-node.js';
import { Route } from './route.js';

/** Which events cross a link: `true` for all, listener classes included, or a selection. */
export interface LinkOptions {
  /** The child delivers these once the parent has, unless they are handled. */
  readonly inherit?: boolean | EventSelection | undefined;
  /** The parent delivers these once the child has, unless they are handled. */
  readonly bubble?: boolean | EventSelection | undefined;
}

/**
 * Passes events between two buses in one thread, until the `Subscription` ends or either closes. No bus gets a dispatch
 * twice, and an awaited dispatch waits for the listeners on all of them.
 *
 * @throws `TypeError` if an argument is of the wrong kind, or the link would close a loop.
 * @example
 * link(editorEvents, appEvents, { inherit: loggedOut, bubble: saved });
 */
export function link(child: Dispatcher, parent: Dispatcher, options: LinkOptions): Subscription {
  const childEngine = engineOf(child, 'child');
  const parentEngine = engineOf(parent, 'parent');
  const { inherit, bubble } = checkOptions(options);
  if (DEV) warnOfUnknownOptions(options, ['inherit', 'bubble']);
  if (inherit === undefined && bubble === undefined) {
    reject('this link would carry nothing.', 'Give it the option inherit or bubble, each true or a selection.');
  }
  const down = new Route(parentEngine, childEngine, 'inherit', typesFor(inherit, 'inherit'));
  const up = new Route(childEngine, parentEngine, 'bubble', typesFor(bubble, 'bubble'));
  if (childEngine === parentEngine || childEngine.links?.reaches(parentEngine)) {
    reject('this link would close a loop, as the providers are one or already connected.', 'End the other link first.');
  }
  if (childEngine.closed || parentEngine.closed) return Subscription.EMPTY;

  down.reverse = up;
  up.reverse = down;
  const above = open(down);
  const below = open(up);
  join(above, below);
  for (const entry of lastDelivered(parentEngine.replays)) handDown(entry, down);

  const subscription = new Subscription(() => {
    split(above, below);
    // A provider that one of its own listeners has closed still passes on the event that it is delivering.
    for (const route of [down, up]) {
      if (route.from.closed) route.from.whenFree(() => shut(route));
      else shut(route);
    }
  });
  childEngine.lifetime.add(subscription);
  parentEngine.lifetime.add(subscription);
  return subscription;
}

function typesFor(option: LinkOptions['inherit'], name: string): Route['types'] {
  if (option === true) return 'all';
  if (option === undefined || option === false) return new Set();
  return new Set(typesOf(option, name, (listenerClass) => DEV && `To carry ${listenerClass}, use ${name}: true.`));
}

function open(route: Route): LinkNode {
  const node = (route.from.links ??= new LinkNode(route.from));
  node.routes.add(route);
  return node;
}

function shut(route: Route): void {
  const node = route.from.links;
  node?.routes.delete(route);
  if (node?.routes.isEmpty && node.neighbours.size === 0) route.from.links = undefined;
}
