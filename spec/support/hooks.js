// Checks that hold after every spec: nothing unexpected was logged or left to RxJS, and no scheduler holds an action.
import { format } from 'node:util';
import { expect } from 'chai';
import { animationFrameScheduler, asapScheduler, config, queueScheduler } from 'rxjs';
import sinon from 'sinon';

const logged = [];
const warned = [];
const unhandled = [];
const cleanUps = [];

/** Returns the argument lists written to `console.error` so far, and marks them as expected. */
export const takeLogged = () => logged.splice(0);

/** Returns the warnings written so far, as the console would show them, and marks them as expected. */
export const takeWarned = () => warned.splice(0);

/** Returns the errors that RxJS has reported as unhandled so far, and marks them as expected. */
export const takeUnhandled = () => unhandled.splice(0);

/** Closes `closable` when the spec ends. */
export function closeAfter(closable) {
  cleanUps.push(() => closable.close());
  return closable;
}

export const mochaHooks = {
  beforeEach() {
    sinon.replace(console, 'error', (...args) => void logged.push(args));
    sinon.replace(console, 'warn', (...args) => void warned.push(format(...args)));
    config.onUnhandledError = (error) => unhandled.push(error);
  },
  afterEach() {
    for (const cleanUp of cleanUps.splice(0)) cleanUp();
    sinon.restore();
    const left = { logged: takeLogged(), warned: takeWarned(), unhandled: takeUnhandled() };
    const actions = [queueScheduler, asapScheduler, animationFrameScheduler].map(({ actions }) => actions.length);
    if (this.currentTest.state !== 'passed') return;
    expect(left).to.deep.equal({ logged: [], warned: [], unhandled: [] });
    expect(actions, 'actions left in the queue, asap and frame schedulers').to.deep.equal([0, 0, 0]);
  },
};

// Mocha sends a parallel worker SIGTERM if it is slow to end, which would cut off the writing of its coverage.
if (process.env.MOCHA_WORKER_ID) process.on('SIGTERM', () => process.exit());
