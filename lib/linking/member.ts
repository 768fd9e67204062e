import type { Engine } from '../delivery/engine.js';
import type { ListenerClass } from '../events/listener-class.js';

/** One direction of a link. */
export interface Route {
  readonly to: Member;
  readonly direction: 'inherit' | 'bubble';
  readonly carries: (listenerClass: ListenerClass) => boolean;
}

/** A provider that has links. No link closes a loop, so the members that it can reach form a tree. */
export class Member {
  readonly routes = new Set<Route>();
  /** The same object for all members of one tree. */
  #tree: object = {};

  constructor(readonly engine: Engine) {}

  sharesTreeWith(other: Member | undefined): boolean {
    return other !== undefined && this.#tree === other.#tree;
  }

  /** Moves this member, and all that it reaches, into the tree of `other`, or else into a new one. */
  moveTo(other?: Member): void {
    const tree = other ? other.#tree : {};
    const reached = new Set<Member>([this]);
    for (const member of reached) {
      member.#tree = tree;
      for (const { to } of member.routes) reached.add(to);
    }
  }

  /** The routes that an event takes from here: to the children in the order of their links, then to the parents. */
  routesFor(listenerClass: ListenerClass): Route[] {
    const open = [...this.routes].filter(({ carries }) => carries(listenerClass));
    return [
      ...open.filter(({ direction }) => direction === 'inherit'),
      ...open.filter(({ direction }) => direction === 'bubble'),
    ];
  }
}
