export const BEHAVIOURS = ['listens', 'handles', 'throws'] as const;

/** A listener as the visitor has set it up. */
export interface Member {
  /** Never used again, in any tab, so that a card always belongs to one listener. */
  readonly id: string;
  readonly name: string;
  readonly priority: number;
  readonly behaviour: (typeof BEHAVIOURS)[number];
  readonly addedAt: number;
  readonly changedAt: number;
}

/** What all tabs share. It is plain data, so that it can travel and be stored. */
export interface CastState {
  /** In the order in which they are told. */
  readonly members: readonly Member[];
  /** Kept so that a tab which has not heard of a removal yet cannot undo it. */
  readonly removedIds: readonly string[];
  readonly lastFired: number;
}

const untouched = { behaviour: 'listens', addedAt: 0, changedAt: 0 } as const;

export const INITIAL_STATE: CastState = {
  members: [
    { id: 'fraud', name: 'Fraud check', priority: -1, ...untouched },
    { id: 'mailer', name: 'Mailer', priority: 0, ...untouched },
    { id: 'warehouse', name: 'Warehouse', priority: 1, ...untouched },
  ],
  removedIds: [],
  lastFired: 0,
};

/** Takes a change in. One that comes late or twice undoes nothing, so tabs agree in whatever order they hear. */
export function merge(state: CastState, change: Partial<CastState>): CastState {
  const removedIds = new Set([...state.removedIds, ...(change.removedIds ?? [])]);
  const oldestFirst = [...state.members, ...(change.members ?? [])].sort((a, b) => a.changedAt - b.changedAt);
  const newestById = new Map(oldestFirst.map((member) => [member.id, member]));
  return {
    members: [...newestById.values()]
      .filter(({ id }) => !removedIds.has(id))
      .sort((a, b) => a.priority - b.priority || a.addedAt - b.addedAt),
    removedIds: [...removedIds],
    lastFired: Math.max(state.lastFired, change.lastFired ?? 0),
  };
}
