import { expect } from 'chai';
import { DefaultListenerStore, PriorityListenerStore, SynchronousEventProvider } from 'rx-jeve';
import { NEVER } from 'rxjs';
import { inFullBuild, ping } from '../../support/fixtures.js';
import { closeAfter, takeWarned } from '../../support/hooks.js';

class StoreWithOptions extends DefaultListenerStore {
  given = [];

  add(listenerClass, listener, options) {
    this.given.push(options);
    return super.add(listenerClass, listener, options);
  }
}

const busOn = (store) => closeAfter(new SynchronousEventProvider(store));

/** How many of three events start work that never ends. */
function countStarts(events, options) {
  let starts = 0;
  events.on(ping, () => (starts++, options.concurrency && NEVER), options);
  for (const number of [1, 2, 3]) events.dispatch(ping(number));
  return starts;
}

describe('an option of a user’s store that is named like one of work', () => {
  for (const [options, starts] of [
    [{ maxConcurrency: 2 }, 3],
    [{ keepLatest: true }, 3],
    [{ concurrency: 'exhaust', maxConcurrency: 2 }, 1],
    [{ concurrency: 'merge', maxConcurrency: 'auto' }, 3],
    [{ concurrency: 'concat', keepLatest: 10 }, 1],
  ]) {
    it(`is left to the store in ${JSON.stringify(options)}`, () => {
      const store = new StoreWithOptions();
      expect(countStarts(busOn(store), options)).to.equal(starts);
      expect(store.given[0]).to.include(options);
      expect(takeWarned()).to.have.length(inFullBuild(1, 0));
    });
  }

  it('reaches the store through its view, with one warning for all listeners', () => {
    const store = new StoreWithOptions();
    const events = busOn(store.synchronizedView());
    for (const maxConcurrency of [1, 2]) events.on(ping, () => {}, { maxConcurrency });
    expect(store.given.map(({ maxConcurrency }) => maxConcurrency)).to.deep.equal([1, 2]);
    expect(takeWarned()).to.have.length(inFullBuild(1, 0));
  });

  it('limits the work where it can', () => {
    expect(countStarts(busOn(new StoreWithOptions()), { concurrency: 'merge', maxConcurrency: 2 })).to.equal(2);
  });

  it('does not excuse a mistake in another option', () => {
    const options = { concurrency: 'swich', maxConcurrency: 2 };
    expect(() => busOn(new StoreWithOptions()).on(ping, () => {}, options)).to.throw(TypeError, 'swich');
  });

  it('is refused by the view of a built-in store', () => {
    const events = busOn(new PriorityListenerStore().synchronizedView());
    expect(() => events.on(ping, () => {}, { maxConcurrency: 2 })).to.throw(TypeError, 'maxConcurrency');
  });
});
