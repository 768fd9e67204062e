import type { Diversion } from '../../core/delivery/calling/hooks.js';
import type { Engine } from '../../core/delivery/engine.js';
import type { BusEvent } from '../../index.js';
import { arrivalOf } from '../receiving/origin.js';

/** A bridge whose transport gives back what it sends. */
export interface Echo {
  readonly listener: object;
  readonly isDead: boolean;
  /** Whether the bridge would send this event, and then get it back. */
  bringsBack(event: BusEvent): boolean;
}

/** The echoing bridges of one provider. The oldest that lives takes an event, and each dead one fails it. */
class Echoes implements Diversion {
  readonly all = new Set<Echo>();

  findListeners(event: BusEvent): object[] | undefined {
    const echoes = [...this.all].filter((echo) => echo.bringsBack(event));
    const taker = echoes.find(({ isDead }) => !isDead);
    const involved = echoes.filter((echo) => echo === taker || (echo.isDead && !arrivalOf(event)));
    return involved.length > 0 ? involved.map(({ listener }) => listener) : undefined;
  }

  attracts(event: BusEvent): boolean {
    return !arrivalOf(event)?.envelope.mayBeOwn && this.findListeners(event) !== undefined;
  }
}

function setDiversion(engine: Engine, diversion: Diversion | undefined): void {
  engine.setHooks({ diversion });
  engine.links?.noteDiversion();
}

/** Keeps the events that `echo` brings back from the provider's listeners, until the returned function is called. */
export function divert(engine: Engine, echo: Echo): () => void {
  const echoes = (engine.hooks.diversion as Echoes | undefined) ?? new Echoes();
  echoes.all.add(echo);
  setDiversion(engine, echoes);
  return () => {
    echoes.all.delete(echo);
    if (echoes.all.size === 0) setDiversion(engine, undefined);
  };
}
