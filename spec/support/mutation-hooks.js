// Stryker tries one mutant after another in the same process. These hooks see to it that only its own fault kills each.
import { animationFrameScheduler, asapScheduler, queueScheduler } from 'rxjs';
import { callStack } from '../../lib/core/delivery/calling/call-stack.js';

const isInUse = ({ actions, _active, _scheduled }) => actions.length > 0 || _active || _scheduled !== undefined;
const timers = () => process.getActiveResourcesInfo().filter((kind) => /Timeout|Immediate/.test(kind)).length;

let timersAtStart;
let isSpecUnfinished = false;

export const mochaHooks = {
  /** If the last mutant has left anything behind, Stryker is to try this one again in a new process. */
  beforeAll() {
    timersAtStart ??= timers();
    const isSchedulerInUse = [queueScheduler, asapScheduler, animationFrameScheduler].some(isInUse);
    if (
      isSpecUnfinished ||
      isSchedulerInUse ||
      callStack.current.top ||
      timers() > timersAtStart ||
      console.error.name !== 'error'
    ) {
      process.exit(1);
    }
  },

  beforeEach() {
    // Instrumented code makes calls where ours makes none, so a full stack breaks it with no mutant at all.
    if (this.currentTest.fullTitle().includes('own stack overflow')) this.skip();
    // These wait for real timers, and each has a twin on asap that takes the same way through the code.
    if (/on the (async|animationFrame|parallel) provider/.test(this.currentTest.fullTitle())) this.skip();
    // These take seconds each, and what they check is the same code on every provider.
    if (/on the (?!synchronous).* works off a long line/.test(this.currentTest.fullTitle())) this.skip();
    // Stryker turns mocha's timeout off, so a promise that stays pending would wait as long as all specs take.
    // Those that compute for seconds get a minute, or a busy machine would pass for a killed mutant.
    const isLong = /(model|leaks)\.spec\.js$/.test(this.currentTest.file);
    this.currentTest.timeout(isLong ? 60000 : this.currentTest.timeout() || 4000);
    isSpecUnfinished = true;
  },

  afterEach() {
    isSpecUnfinished = this.currentTest.timedOut === true;
  },
};
