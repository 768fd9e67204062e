// The main job, as a user of the installed package does it: through `require`, through `import`, and through both.
const assert = require('node:assert/strict');

async function mainJob(providers, vocabulary, { map }) {
  const steps = ['Synchronous', 'Queue', 'Asap', 'Asynchronous', 'AnimationFrame', 'Parallel'];
  for (const step of steps) {
    const log = [];
    const placed = vocabulary.eventType('placed');
    const choice = providers.EventProvider.configure().store(new vocabulary.PriorityListenerStore());
    const builder = choice[`use${step}Provider`]();
    const events = builder.exceptionCallback((error) => log.push(error)).create();
    events.events$.pipe(map(({ payload }) => `out ${payload}`)).subscribe((line) => log.push(line));
    events.on(placed, ({ payload }) => log.push(`in ${payload}`), { priority: 2 });
    events.on(placed, function failOnce(event) {
      event.stopNotifying(failOnce);
      throw 'failure';
    });
    events.dispatch(placed(1));
    await events.dispatchAsync(placed(2));
    assert.deepEqual(log, ['failure', 'in 1', 'out 1', 'in 2', 'out 2'], step);

    const abortion = new vocabulary.AbortionException();
    events.on(placed, () => Promise.reject(abortion));
    await assert.rejects(events.dispatchAsync(placed(3)), abortion);
    events.close();
  }
}

(async () => {
  const builds = [require('rx-jeve'), await import('rx-jeve')];
  assert.notEqual(builds[0].BusEvent, builds[1].BusEvent);
  for (const providers of builds) {
    for (const vocabulary of builds) await mainJob(providers, vocabulary, require('rxjs'));
  }
  console.log(`works on Node ${process.versions.node}`);
})();
