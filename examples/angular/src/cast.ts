import { Injectable, signal } from '@angular/core';

export const BEHAVIOURS = ['listens', 'handles', 'throws'] as const;

/** A listener as the visitor has set it up. */
export class Member {
  readonly behaviour = signal<(typeof BEHAVIOURS)[number]>('listens');

  constructor(
    readonly name: string,
    readonly priority: number,
  ) {}
}

/** The listeners on stage, in the order in which they are told. They outlast a change of scheduler. */
@Injectable({ providedIn: 'root' })
export class Cast {
  readonly members = signal([new Member('Fraud check', -1), new Member('Mailer', 0), new Member('Warehouse', 1)]);
  #added = 0;

  add(name: string, priority: number): void {
    const member = new Member(name.trim() || `Listener ${++this.#added}`, priority || 0);
    this.members.update((members) => [...members, member].sort((a, b) => a.priority - b.priority));
  }

  remove(member: Member): void {
    this.members.update((members) => members.filter((other) => other !== member));
  }
}
