// What each pool's workers run. With `servesBridge` they serve it over a bridge, and else their pool calls it.
import { parentPort, workerData } from 'node:worker_threads';

/** The counter comes with a job once, since each pool passes `workerData` in a way of its own. */
let done;

export default function work({ milliseconds, counter }) {
  done ??= counter;
  if (milliseconds > 0) for (const end = performance.now() + milliseconds; performance.now() < end;);
  Atomics.add(done, 0, 1);
}

if (workerData?.servesBridge) {
  const [{ EventProvider, eventType }, { bridge, overPort }] = await Promise.all([
    import('rx-jeve'),
    import('rx-jeve/bridge'),
  ]);
  const [events, job] = [EventProvider.createDefault(), eventType('job')];
  events.on(job, ({ payload }) => work(payload));
  bridge(events, overPort(parentPort), { receive: job });
}
