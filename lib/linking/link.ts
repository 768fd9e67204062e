import { Subscription } from 'rxjs';
import type { Engine } from '../delivery/engine.js';
import type { Kept } from '../delivery/replay.js';
import { engineOf } from '../delivery/seam.js';
import type { Dispatcher } from '../events/dispatcher.js';
import type { ListenerClass } from '../events/listener-class.js';
import { type EventSelection, typesOf } from '../events/selection.js';
import { checkOptions, reject } from '../support/check.js';
import { passOn } from './journey.js';
import { Member, type Route } from './member.js';

/** Which events cross a link: `true` for all, listener classes included, or a selection. */
export interface LinkOptions {
  /** The child delivers these once the parent has, unless they are handled. */
  readonly inherit?: boolean | EventSelection | undefined;
  /** The parent delivers these once the child has, unless they are handled. */
  readonly bubble?: boolean | EventSelection | undefined;
}

interface Membership {
  readonly member: Member;
  readonly leave: () => void;
}

const memberships = /* @__PURE__ */ new WeakMap<Engine, Membership>();

/**
 * Joins two providers in one thread, until the `Subscription` ends or either closes. No provider gets a dispatch
 * twice, and an awaited dispatch waits for the listeners on all of them.
 *
 * @example
 * link(editorEvents, appEvents, { inherit: loggedOut, bubble: saved });
 */
export function link(child: Dispatcher, parent: Dispatcher, options: LinkOptions): Subscription {
  const childEngine = engineOf(child, 'child');
  const parentEngine = engineOf(parent, 'parent');
  const { inherit, bubble } = checkOptions(options);
  if (inherit === undefined && bubble === undefined) {
    reject('this link would carry nothing. Give it the option inherit or bubble, each true or a selection.');
  }
  const inherits = filterOf(inherit, 'inherit');
  const bubbles = filterOf(bubble, 'bubble');
  if (childEngine === parentEngine || areLinked(childEngine, parentEngine)) {
    reject('this link would close a loop, as the providers are one or already connected. End the other link first.');
  }
  if (childEngine.closed || parentEngine.closed) return Subscription.EMPTY;

  const below = join(childEngine);
  const above = join(parentEngine);
  const down: Route = { to: below, direction: 'inherit', carries: inherits };
  const up: Route = { to: above, direction: 'bubble', carries: bubbles };
  below.moveTo(above);
  above.routes.add(down);
  below.routes.add(up);
  for (const kept of parentEngine.replays.delivered()) handDown(kept, down);

  const subscription = new Subscription(() => {
    above.routes.delete(down);
    below.routes.delete(up);
    below.moveTo();
    for (const { routes, engine } of [above, below]) if (routes.size === 0) memberships.get(engine)!.leave();
  });
  childEngine.lifetime.add(subscription);
  parentEngine.lifetime.add(subscription);
  return subscription;
}

function filterOf(option: LinkOptions['inherit'], name: string): Route['carries'] {
  if (option === undefined || typeof option === 'boolean') return () => option === true;
  const types = new Set<ListenerClass>(typesOf(option, name, (cls) => `To carry ${cls}, use ${name}: true.`));
  return (listenerClass) => types.has(listenerClass);
}

const areLinked = (one: Engine, other: Engine): boolean =>
  memberships.get(one)?.member.sharesTreeWith(memberships.get(other)?.member) ?? false;

/** The member for `engine`, which passes events on for as long as it has a link. */
function join(engine: Engine): Member {
  const known = memberships.get(engine);
  if (known) return known.member;
  const member = new Member(engine);
  const stop = engine.use({
    passOn: (delivery) => passOn(member, delivery),
    sharesCascadesWith: (other) => areLinked(engine, other),
  });
  const leave = (): void => {
    memberships.delete(engine);
    stop();
  };
  memberships.set(engine, { member, leave });
  return member;
}

/** Gives a replay event from before a link to all who would have inherited it, unless they have a newer one. */
function handDown({ event, order }: Kept, route: Route): void {
  if (event.handled) return;
  const routes = [route];
  for (const { to, direction, carries } of routes) {
    if (direction !== 'inherit' || !carries(event.listenerClass)) continue;
    const { replays } = to.engine;
    if ((replays.latest(event.listenerClass)?.order ?? 0) < order) replays.claim(event, order).confirm();
    routes.push(...to.routes);
  }
}
