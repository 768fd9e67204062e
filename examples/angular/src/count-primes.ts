import { type EventProvider, respond } from 'rx-jeve';
import type { Subscription } from 'rxjs';
import { primes } from './events';

function isPrime(number: number): boolean {
  for (let divisor = 2; divisor * divisor <= number; divisor++) if (number % divisor === 0) return false;
  return true;
}

/** Registers a responder that is slow on purpose. The page and the worker use this same code. */
export function countPrimes(events: EventProvider, where: string): Subscription {
  return respond(events, primes.requested, ({ payload: limit }) => {
    let count = 0;
    for (let number = 2; number < limit; number++) if (isPrime(number)) count++;
    return primes.counted({ count, where });
  });
}
