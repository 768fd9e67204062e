import { EventProvider } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import { countPrimes } from './count-primes';
import { primes } from './events';

const events = EventProvider.createDefault();
countPrimes(events, 'in a worker');
bridge(events, overPort(self), { receive: primes.requested, send: primes.counted });
