// Stryker turns mocha's timeout off, so a mutant that leaves a promise pending would wait as long as all specs take.
export const mochaHooks = {
  beforeEach() {
    this.currentTest.timeout(this.currentTest.timeout() || 8000);
  },
};
