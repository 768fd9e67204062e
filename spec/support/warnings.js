import { expect } from 'chai';
import { isProduction } from './fixtures.js';
import { takeWarned } from './hooks.js';

/** Expects that the warnings so far are these, one for each pattern. */
export function expectWarnings(...patterns) {
  const warnings = takeWarned();
  expect(warnings).to.have.length(patterns.length);
  patterns.forEach((pattern, index) => expect(warnings[index]).to.match(pattern));
}

/** The same for warnings of slips, of which the production build must give none. */
export const expectSlipWarnings = (...patterns) => expectWarnings(...(isProduction ? [] : patterns));
