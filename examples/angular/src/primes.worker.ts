import { createEventBus, ExceptionCallbacks } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import { countPrimes } from './count-primes';
import { primes } from './events';

// The page hears of each failure, and shows it. One that it does not hear of means that the visitor has left.
const events = createEventBus({ exceptionCallback: ExceptionCallbacks.ignore });
countPrimes(events, 'in a worker');
bridge(events, overPort(self), { receive: primes.requested, send: primes.counted });
