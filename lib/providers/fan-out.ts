import { answer } from '../delivery/deliver-awaited.js';
import { deliver, withdraw } from '../delivery/deliver.js';
import type { Tell } from '../delivery/engine.js';
import { loop } from '../delivery/loop.js';
import { abortAccepted, type Accepted } from './intake.js';

/** Tells one more listener, and returns how many are left. It never throws. */
export type Step = () => number;

/** Splits a delivery into one step for each listener. The first step takes the snapshot. `handled` is ignored. */
export function fanOut(delivery: Accepted): Step {
  const { engine, waiter } = delivery;
  let told = 0;
  let untold = 1;
  /** The promises that a waiter waits for. */
  let promises = 0;
  let aborted = false;

  delivery.unstoppable = true;

  const tellOne: Tell = (_, snapshot) => {
    delivery.index = 0;
    if (loop(delivery, snapshot.slice(told, ++told))) promises++;
    untold = waiter?.closed ? 0 : Math.max(0, snapshot.length - told);
    return untold + promises;
  };

  const advance = (abortion?: unknown): void => {
    try {
      if (abortion) throw abortion;
      if (!engine.within(delivery, deliver, tellOne)) answer(delivery);
    } catch (error) {
      aborted = true;
      withdraw(delivery);
      abortAccepted(delivery, error);
    }
  };

  delivery.resume = (abortion) => {
    // With no waiter, the delivery was over once its last listener had been told. Nothing is left to abort.
    if (abortion && !waiter && !untold) abortAccepted(delivery, abortion);
    else if (abortion || (waiter && !--promises && !untold && !aborted)) advance(abortion);
  };

  return () => {
    if (!aborted) advance();
    return aborted ? 0 : untold;
  };
}
