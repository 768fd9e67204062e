import { parentPort } from 'node:worker_threads';
import { createEventBus } from 'rx-jeve';
import { bridge, overPort } from 'rx-jeve/bridge';
import { noted, priced, progressed, servePrices, wanted } from './pricing.js';

const events = createEventBus();
events.setExceptionCallback(() => {});
servePrices(events, (...note) => events.dispatch(noted(note)));
bridge(events, overPort(parentPort), { receive: wanted, send: [priced, progressed, noted] });
