import { expect } from 'chai';
import { listenerClass, ListensTo, taggingClass } from 'rx-jeve';
import { inFullBuild, listOf, Orders, ping, throwing, thrownBy, Users } from '../../support/fixtures.js';
import { STORES } from '../../support/stores.js';

const Audit = listenerClass('Audit');

/** A new class that logs its hooks and declares `classes`. */
function declaring(...classes) {
  class Declared {
    log = [];
    onRegister({ listenerClass }) {
      this.log.push(`+${listenerClass.name}`);
    }
    onUnregister({ listenerClass }) {
      this.log.push(`-${listenerClass.name}`);
    }
  }
  return ListensTo(...classes)(Declared);
}

for (const kind of STORES) {
  describe(`add(listener), on ${kind.name}`, () => {
    let store;
    beforeEach(() => (store = kind.create()));

    it('registers once for each class of its own and its superclasses', () => {
      const Base = declaring(Users);
      class Derived extends Base {}
      ListensTo(Orders, Users)(Derived);
      ListensTo(Audit)(Base);
      const [derived, base] = [new Derived(), new Base()];
      store.add(derived);
      store.add(base);
      expect([derived.log, base.log]).to.deep.equal([
        ['+Users', '+Audit', '+Orders'],
        ['+Users', '+Audit'],
      ]);
    });

    it('looks through tagging classes, and never registers for one', () => {
      const Inner = taggingClass('Inner', Users, Orders);
      const Outer = taggingClass('Outer', Inner, Users);
      const listener = new (declaring(Outer))();
      store.add(listener);
      expect(listener.log).to.deep.equal(['+Users', '+Orders']);
      expect(store.add(new (declaring(taggingClass('Empty')))()).closed).to.equal(true);
    });

    it('returns one handle for all, which closes when the last is gone', () => {
      const listener = new (declaring(Users, Orders))();
      store.add(listener)[Symbol.dispose]();
      expect(listener.log).to.deep.equal(['+Users', '+Orders', '-Users', '-Orders']);
      const handle = store.add(listener);
      store.remove(Users, listener);
      expect(handle.closed).to.equal(false);
      store.clearAll(Orders);
      expect(handle.closed).to.equal(true);
    });

    it('passes its options to every class', () => {
      const [listener, controller] = [new (declaring(Users, Orders))(), new AbortController()];
      const handle = store.add(listener, { signal: controller.signal });
      controller.abort();
      expect([handle.closed, listener.log.length]).to.deep.equal([true, 4]);
    });

    it('leaves nothing registered when a later onRegister throws', () => {
      const listener = new (declaring(Users, Orders))();
      listener.onRegister = ({ listenerClass }) => listenerClass === Orders && throwing('boom')();
      expect(thrownBy(() => store.add(listener))).to.equal('boom');
      expect([listOf(store, Users), listOf(store, Orders), listener.log]).to.deep.equal([[], [], ['-Users']]);
    });

    it('removes from all classes even when each onUnregister throws', () => {
      const listener = Object.assign(new (declaring(Users, Orders))(), { onUnregister: throwing('boom') });
      const handle = store.add(listener);
      expect(thrownBy(() => handle.unsubscribe()).errors).to.deep.equal(['boom', 'boom']);
      expect(handle.closed).to.equal(true);
    });
  });
}

describe('ListensTo and taggingClass', () => {
  it('refuse bad arguments', () => {
    expect(() => ListensTo()).to.throw(TypeError, 'classes');
    expect(() => ListensTo(undefined)).to.throw(TypeError, 'classes');
    expect(() => ListensTo(ping)).to.throw(TypeError, inFullBuild('event type', 'a function'));
    expect(() => ListensTo(Users)({})).to.throw(TypeError, 'target');
    expect(() => taggingClass('Tag', 'Users')).to.throw(TypeError, 'parents');
  });
});
