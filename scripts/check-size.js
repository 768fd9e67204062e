// Bundles the built package as an application would, minifies and gzips it, and fails past a ceiling.
import { gzipSync } from 'node:zlib';
import { bundle } from './bundle.js';

const KIB = 1024;
/** All of the core but the functions that an application adds one by one. */
const BASE = `AbortionException, AbstractEventProvider, AbstractListenerStore, AbstractSynchronizedListenerStore, BusEvent,
  DefaultListenerStore, DispatchLimitError, EventProvider, ExceptionCallbacks, ListensTo, ParallelEventProvider,
  PriorityListenerStore, ScheduledEventProvider, SequentialEvent, SynchronousEventProvider, eventGroup, eventType, link,
  listenerClass, payload, taggingClass`;
const CEILINGS = [
  { imports: '{ SynchronousEventProvider, DefaultListenerStore, eventType }', from: 'rx-jeve', bytes: 14.5 * KIB },
  {
    imports: `{ ${BASE} }`,
    label: 'all but respond, dispatchSettled and forgetReplay',
    from: 'rx-jeve',
    bytes: 19.5 * KIB,
  },
  { imports: '*', from: 'rx-jeve', bytes: 22 * KIB },
  { imports: '*', from: 'rx-jeve/bridge', bytes: 10 * KIB },
];

for (const { imports, label = imports, from, bytes } of CEILINGS) {
  const size = gzipSync(bundle(`export ${imports} from '${from}';`, { minify: true }), { level: 9 }).length;
  console.log(`${size <= bytes ? 'ok' : 'TOO BIG'}: ${size} of ${bytes} bytes for ${label} from ${from}`);
  if (size > bytes) process.exitCode = 1;
}
