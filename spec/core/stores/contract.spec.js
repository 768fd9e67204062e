import { getEventListeners } from 'node:events';
import { expect } from 'chai';
import { SynchronousEventProvider, taggingClass } from 'rx-jeve';
import { Subscription } from 'rxjs';
import sinon from 'sinon';
import { inFullBuild, listOf, Orders, ping, record, throwing, thrownBy, Users } from '../../support/fixtures.js';
import { STORES } from '../../support/stores.js';
import { expectSlipWarnings } from '../../support/warnings.js';

const [a, b, c] = ['a', 'b', 'c'].map((name) => ({ name }));
const names = (list) => list.map(({ name }) => name).join('');

for (const kind of STORES) {
  describe(kind.name, () => {
    let store;
    const listed = (token = Users) => names(listOf(store, token));
    const addAll = (...listeners) => listeners.map((listener) => store.add(Users, listener));
    const hooked = () => ({ name: 'h', onRegister: sinon.spy(), onUnregister: sinon.spy() });
    beforeEach(() => (store = kind.create()));

    /** Each way in which a registration can end. */
    const ROUTES = {
      unsubscribe: ({ handle }) => handle.unsubscribe(),
      dispose: ({ handle }) => handle[Symbol.dispose](),
      'remove(class, listener)': ({ listener }) => store.remove(Users, listener),
      'remove(listener)': ({ listener }) => store.remove(listener),
      'clearAll(class)': () => store.clearAll(Users),
      'clearAll()': () => store.clearAll(),
      close: () => store.close(),
    };

    describe('get', () => {
      it('emits the listeners of a class in order, then completes', () => {
        addAll(a, b, a);
        store.add(Orders, c);
        expect(record(store.get(Users))).to.deep.equal([a, b, a, '|']);
        expect(store.isSequential()).to.equal(!kind.priorities);
      });

      it('is a snapshot of the moment of the call', () => {
        addAll(a);
        const snapshot = store.get(Users);
        addAll(b);
        store.remove(a);
        expect([record(snapshot), record(snapshot)]).to.deep.equal([
          [a, '|'],
          [a, '|'],
        ]);
      });
    });

    describe('snapshots', () => {
      it('emits at once, after each change to its class, and completes on close', () => {
        addAll(a);
        const lists = record(store.snapshots(Users), names);
        addAll(b);
        store.add(Orders, c);
        store.remove(Users, c);
        store.remove(Users, a);
        store.close();
        expect(lists).to.deep.equal(['a', 'ab', 'b', '', '|']);
      });

      it('leaves every subscriber with the true list when one of them changes the store', () => {
        let seenByChanger;
        const before = record(store.snapshots(Users), names);
        store.snapshots(Users).subscribe((list) => {
          if (list.length === 1) addAll(b);
          seenByChanger = names(list);
        });
        const after = record(store.snapshots(Users), names);
        addAll(a);
        expect([before.at(-1), seenByChanger, after.at(-1)]).to.deep.equal(['ab', 'ab', 'ab']);
      });

      it('ends on the empty list when a subscriber closes the store', () => {
        const lists = record(store.snapshots(Users), (list) => (list.length && store.close(), names(list)));
        addAll(a);
        expect(lists).to.deep.equal(['', 'a', '', '|']);
      });

      it('gives out lists whose editing harms nothing', () => {
        addAll(a, b);
        store.snapshots(Users).subscribe((list) => list.reverse().pop());
        expect(record(store.snapshots(Users), names)).to.deep.equal(['ab']);
        expect(listed()).to.equal('ab');
      });
    });

    describe('add', () => {
      it('registers, then calls onRegister with the store and the class', () => {
        let seen;
        store.add(Users, {
          name: 'h',
          onRegister: (event) => (seen = [names(listOf(event.source, Users)), event.listenerClass]),
        });
        expect(seen).to.deep.equal(['h', Users]);
      });

      it('returns a Subscription that removes exactly its own registration', () => {
        const [, , last] = addAll(a, b, a);
        expect(last).to.be.instanceOf(Subscription);
        last.unsubscribe();
        last.unsubscribe();
        expect(listed()).to.equal('ab');
      });

      it('registers nothing for an aborted signal, and removes when one aborts', () => {
        const [early, late, controller] = [hooked(), hooked(), new AbortController()];
        expect(store.add(Users, early, { signal: AbortSignal.abort() }).closed).to.equal(true);
        const handle = store.add(Users, late, { signal: controller.signal });
        controller.abort();
        expect([listed(), handle.closed, early.onRegister.callCount, late.onUnregister.callCount]).to.deep.equal([
          '',
          true,
          0,
          1,
        ]);
      });

      it('honours a signal that onRegister aborts', () => {
        const controller = new AbortController();
        const handle = store.add(Users, { onRegister: () => controller.abort() }, { signal: controller.signal });
        expect([listOf(store, Users), handle.closed]).to.deep.equal([[], true]);
      });

      it('undoes the registration, with no other hook, when onRegister throws', () => {
        const listener = { ...hooked(), onRegister: throwing('boom') };
        const { signal } = new AbortController();
        addAll(a);
        const lists = record(store.snapshots(Users), names);
        expect(thrownBy(() => store.add(Users, listener, { signal }))).to.equal('boom');
        expect([listed(), lists.at(-1), getEventListeners(signal, 'abort')]).to.deep.equal(['a', 'a', []]);
        sinon.assert.notCalled(listener.onUnregister);
      });

      it(kind.priorities ? 'takes a priority in either form' : 'refuses a priority in either form', () => {
        const attempts = [() => store.add(Users, a, { priority: 2 }), () => store.add(Users, b, 0)];
        for (const attempt of attempts) {
          if (kind.priorities) attempt();
          else expect(attempt).to.throw(TypeError, 'priority');
        }
        expect(listed()).to.equal(kind.priorities ? 'ba' : '');
      });
    });

    for (const [route, end] of Object.entries(ROUTES)) {
      describe(route, () => {
        it('removes, closes the handle, leaves the signal, and then calls onUnregister once', () => {
          const { signal } = new AbortController();
          const seen = [];
          const listener = {
            onUnregister: (event) => seen.push([listOf(store, Users), handle.closed, event.listenerClass]),
          };
          const handle = store.add(Users, listener, { signal });
          end({ handle, listener });
          end({ handle, listener });
          expect(seen).to.deep.equal([[[], true, Users]]);
          expect(getEventListeners(signal, 'abort')).to.deep.equal([]);
        });

        it('gives the caller the very error of onUnregister', () => {
          const listener = { onUnregister: throwing('boom') };
          const handle = store.add(Users, listener);
          expect(thrownBy(() => end({ handle, listener }))).to.equal('boom');
          expect([listOf(store, Users), handle.closed]).to.deep.equal([[], true]);
        });

        it('leaves a handle that cannot touch a later registration', () => {
          const [handle] = addAll(a);
          end({ handle, listener: a });
          addAll(a);
          handle.unsubscribe();
          expect(listed()).to.equal('a');
        });
      });
    }

    describe('remove', () => {
      it('takes the earliest registration', () => {
        const handles = addAll(a, b, a);
        store.remove(Users, a);
        expect([listed(), handles.map(({ closed }) => closed)]).to.deep.equal(['ba', [true, false, false]]);
      });

      it('takes one from each class when given only a listener', () => {
        addAll(a, a);
        store.add(Orders, a);
        store.remove(a);
        expect([listed(), listed(Orders)]).to.deep.equal(['a', '']);
      });

      it('ignores null, undefined and strangers', () => {
        const stranger = hooked();
        addAll(a);
        for (const nobody of [null, undefined, stranger]) {
          store.remove(nobody);
          store.remove(Users, nobody);
        }
        store.remove(null, a);
        store.remove(Orders, a);
        expect(listed()).to.equal('a');
        sinon.assert.notCalled(stranger.onUnregister);
      });
    });

    describe('clearing', () => {
      it('clears everything only when called with no argument', () => {
        addAll(a);
        store.add(Orders, b);
        store.clearAll(null);
        store.clearAll(undefined);
        expect(listed() + listed(Orders)).to.equal('ab');
        store.clearAll(Users);
        expect(listed() + listed(Orders)).to.equal('b');
        store.clearAll();
        expect(listed(Orders)).to.equal('');
      });

      it('finishes for all, then throws an AggregateError of several hook errors', () => {
        const last = hooked();
        addAll({ onUnregister: throwing(1) }, { onUnregister: throwing(undefined) }, last);
        const lists = record(store.snapshots(Users), (list) => list.length);
        expect(thrownBy(() => store.close()))
          .to.be.instanceOf(AggregateError)
          .with.deep.property('errors', [1, undefined]);
        expect(lists).to.deep.equal([3, 0, '|']);
        sinon.assert.calledOnce(last.onUnregister);
      });

      it('lets hooks add, remove, clear and close', () => {
        const last = hooked();
        const meddle = () => {
          store.remove(last);
          store.clearAll();
          store.close();
          addAll(c);
        };
        addAll({ onUnregister: meddle }, last);
        store.clearAll();
        expect(listed()).to.equal('c');
        sinon.assert.calledOnce(last.onUnregister);
      });

      it('leaves a closed store usable', () => {
        const snapshots = store.snapshots(Users);
        store.close();
        const lists = record(snapshots, names);
        addAll(a);
        expect(lists).to.deep.equal(['', 'a']);
      });
    });

    it('warns once of remove(type), and removes nothing', () => {
      store.add(ping, () => {});
      store.remove(ping);
      store.remove(ping);
      expectSlipWarnings(/^rx-jeve: remove\(ping\) removes nothing. Name a listener, or use clearAll\(ping\).$/);
      expect(listOf(store, ping)).to.have.length(1);
    });

    it('warns once of a listener for a tagging class, and registers it as it is', () => {
      const Tag = taggingClass('Tag', Users);
      store.add(Tag, a);
      new SynchronousEventProvider(store).observe(Tag, 'added').subscribe();
      expectSlipWarnings(/tagging class Tag.*@ListensTo/);
      expect([listOf(store, Tag).length, listed()]).to.deep.equal([2, '']);
    });

    it('refuses bad arguments by name, and changes nothing', () => {
      const calls = [
        ['listenerClass', () => store.get(null)],
        ['listenerClass', () => store.snapshots('Users')],
        ['listenerClass', () => store.add(null, a)],
        ['listenerClass', () => store.remove('Users', a)],
        ['listenerClass', () => store.clearAll('Users')],
        ['@ListensTo', () => store.add(a)],
        ['listener', () => store.add(Users, null)],
        ['listener', () => store.add(Users, 'a')],
        ['listener', () => store.add(ping, a)],
        ['options', () => store.add(Users, a, null)],
        ['signal', () => store.add(Users, a, { signal: new AbortController() })],
        ['signal', () => store.add(Users, a, { signal: null })],
        ['priority', () => store.add(Users, a, NaN)],
        ['priority', () => store.add(Users, a, { priority: '1' })],
        ['priority', () => store.add(Users, a, { priority: null })],
      ];
      for (const [parameter, call] of calls) expect(call, String(call)).to.throw(TypeError, inFullBuild(parameter));
      expect(listed()).to.equal('');
    });
  });
}
