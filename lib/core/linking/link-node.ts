import type { Delivery } from '../delivery/delivery.js';
import type { Engine } from '../delivery/engine.js';
import type { ListenerClass } from '../events/listener-class.js';
import { findNextStop } from './detour.js';
import { RouteTable } from './route-table.js';
import { Traversal } from './traversal.js';

/** What all the nodes of one tree share. */
class Tree {
  /** Its providers that have a diversion. */
  readonly diverting = new Set<Engine>();
}

/** A provider that has links. No link closes a loop, so the nodes that it can reach form a tree. */
export class LinkNode {
  readonly routes = new RouteTable();
  /** Of a provider that is closing, `routes` outlasts these. */
  readonly neighbours = new Set<LinkNode>();
  tree = new Tree();
  readonly #engine: Engine;

  /** Whether another engine can be reached over links. The two then count a cascade together. */
  readonly reaches = (engine: Engine): boolean => engine.links?.tree === this.tree;

  constructor(engine: Engine) {
    this.#engine = engine;
    this.noteDiversion();
  }

  /** Tells the tree whether its provider has a diversion now. */
  noteDiversion(): void {
    if (this.#engine.hooks.diversion) this.tree.diverting.add(this.#engine);
    else this.tree.diverting.delete(this.#engine);
  }

  moveTo(tree: Tree): void {
    this.tree.diverting.delete(this.#engine);
    this.tree = tree;
    this.noteDiversion();
  }

  /** Whether an event of this class may take a detour, which only a `Delivery` looks for. */
  mayDetour(listenerClass: ListenerClass): boolean {
    return this.tree.diverting.size > 0 && this.routes.has(listenerClass);
  }

  /** The one provider that an event goes to, unheard, if it will come back to this one through a stream. */
  findDetour({ engine, event, caller }: Delivery): Engine | undefined {
    const next = this.mayDetour(event.listenerClass) ? findNextStop(engine, event, this.tree.diverting) : undefined;
    // That provider has had the event already if its bridge is newer than the dispatch.
    return next && !caller.traversal?.hasReached(next) ? next : undefined;
  }

  /** Plans where a delivery's event goes next, if anywhere. */
  plan(delivery: Delivery): Traversal | undefined {
    const { listenerClass, handled } = delivery.event;
    return !handled && this.routes.has(listenerClass) ? new Traversal(delivery).plan(delivery) : undefined;
  }
}

/** Yields the nodes that `start` reaches, itself first, with a constant amount of work for each. */
function* walk(start: LinkNode): Generator<LinkNode, undefined> {
  const reached = new Set([start]);
  yield start;
  for (const node of reached) {
    for (const next of node.neighbours) {
      if (reached.has(next)) continue;
      reached.add(next);
      yield next;
    }
  }
}

/** The nodes of the smaller of two separate trees. It takes no longer than that one is large. */
function smallerTree(one: LinkNode, other: LinkNode): LinkNode[] {
  const sides = [one, other].map((start) => ({ nodes: [] as LinkNode[], rest: walk(start) }));
  for (;;) {
    for (const { nodes, rest } of sides) {
      const next = rest.next().value;
      if (!next) return nodes;
      nodes.push(next);
    }
  }
}

/** Makes two trees one. */
export function join(one: LinkNode, other: LinkNode): void {
  const moved = smallerTree(one, other);
  const { tree } = moved[0] === one ? other : one;
  for (const node of moved) node.moveTo(tree);
  one.neighbours.add(other);
  other.neighbours.add(one);
}

/** Splits a tree between two neighbours. */
export function split(one: LinkNode, other: LinkNode): void {
  one.neighbours.delete(other);
  other.neighbours.delete(one);
  const tree = new Tree();
  for (const node of smallerTree(one, other)) node.moveTo(tree);
}
