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
  { imports: '{ SynchronousEventProvider, DefaultListenerStore, eventType }', from: 'rx-jeve', bytes: 15 * KIB },
  {
    imports: `{ ${BASE} }`,
    label: 'all but respond, dispatchSettled and forgetReplay',
    from: 'rx-jeve',
    bytes: 20 * KIB,
  },
  { imports: '*', from: 'rx-jeve', bytes: 22.5 * KIB },
  { imports: '{ eventGroup, payload }', from: 'rx-jeve', angular: '{ listen, EVENT_PROVIDER }', bytes: 18 * KIB },
  { imports: '{ bridge, overPort }', from: 'rx-jeve/bridge', bytes: 13.5 * KIB },
  { imports: '*', from: 'rx-jeve/bridge', bytes: 15 * KIB },
];

const IN_PRODUCTION = { minify: true, external: ['rxjs', '@angular/*'], define: { ngDevMode: 'false' } };

for (const { imports, label = imports, from, angular, bytes } of CEILINGS) {
  const source = `export ${imports} from '${from}';${angular ? `export ${angular} from 'rx-jeve/angular';` : ''}`;
  const size = gzipSync(bundle(source, IN_PRODUCTION), { level: 9 }).length;
  console.log(
    `${size <= bytes ? 'ok' : 'TOO BIG'}: ${size} of ${bytes} bytes for ${label} from ${from} ${angular ?? ''}`,
  );
  if (size > bytes) process.exitCode = 1;
}
