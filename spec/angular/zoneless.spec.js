// The suites that zone.suite.js runs too, here without zone.js.
import { useTestBed } from '../support/angular.js';
import { argumentErrorsSuite } from './suites/argument-errors.js';
import { destroyedHostSuite } from './suites/destroyed-host.js';
import { dispatchFromSuite } from './suites/dispatch-from.js';
import { farewellSuite } from './suites/farewell.js';
import { lastingWorkSuite } from './suites/lasting-work.js';
import { listenSuite } from './suites/listen.js';
import { pipeFromSuite } from './suites/pipe-from.js';
import { provideListenersSuite } from './suites/provide-listeners.js';

describe('in Angular', () => {
  useTestBed();
  lastingWorkSuite();
  farewellSuite();
  provideListenersSuite();
  listenSuite();
  pipeFromSuite();
  dispatchFromSuite();
  destroyedHostSuite();
  argumentErrorsSuite();
});
