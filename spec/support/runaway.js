// Usage: runaway.js <builder step> <branches> <on|observe|await|resume|concat|answer|late answer>. Prints how a cycle ended, as JSON.
import { EventProvider, eventType, respond } from 'rx-jeve';

const [step, branches, through] = process.argv.slice(2);
const [loop, probe] = [eventType('loop'), eventType('probe')];
const result = { reports: [], worksAfterwards: false };
const builder = EventProvider.configure().defaultStore()[step]();
const events = builder.exceptionCallback((error) => result.reports.push(error.message)).create();

const answers = () => Array.from({ length: branches }, () => loop());
function again() {
  for (let branch = 0; branch < branches; branch++) events.dispatch(loop());
}
if (through === 'on') events.on(loop, again);
else if (through === 'await') events.on(loop, async () => await events.dispatchAsync(loop()));
else if (through === 'resume') {
  events.on(loop, async () => {});
  events.on(loop, () => void events.dispatchAsync(loop()).catch(() => {}));
} else if (through === 'concat') events.on(loop, again, { concurrency: 'concat' });
else if (through === 'answer') respond(events, loop, answers);
else if (through === 'late answer') respond(events, loop, async () => answers());
else events.observe(loop).subscribe(again);
events.on(probe, () => (result.worksAfterwards = true));

if (through === 'resume') await events.dispatchAsync(loop());
else events.dispatch(loop());
await events.whenIdle();
await events.dispatchAsync(probe());
console.log(JSON.stringify(result));
