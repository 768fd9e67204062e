import { expect } from 'chai';
import * as core from 'rx-jeve';
import { VirtualTimeScheduler } from 'rxjs';
import sinon from 'sinon';
import { ping, throwing } from '../../../support/fixtures.js';

const { DefaultListenerStore, EventProvider, PriorityListenerStore } = core;
const start = () => EventProvider.configure().defaultStore();

describe('the builder', () => {
  it('makes each kind of provider', () => {
    const made = ['Synchronous', 'Queue', 'Asap', 'Asynchronous', 'AnimationFrame', 'Parallel'].map(
      (kind) => start()[`use${kind}Provider`]().and().create().constructor,
    );
    const { SynchronousEventProvider, ScheduledEventProvider, ParallelEventProvider } = core;
    expect(made).to.deep.equal([
      SynchronousEventProvider,
      ...Array(4).fill(ScheduledEventProvider),
      ParallelEventProvider,
    ]);
    expect(EventProvider.createDefault()).to.be.instanceOf(SynchronousEventProvider);
    expect(EventProvider.createDefault().listeners()).to.be.instanceOf(DefaultListenerStore);
  });

  it('applies its settings', () => {
    for (const step of ['useAsynchronousProvider', 'useParallelProvider']) {
      const [scheduler, callback] = [new VirtualTimeScheduler(), sinon.spy()];
      const builder = start()[step]().scheduler(scheduler).and().exceptionCallback(callback);
      const events = builder
        .interceptor(throwing('intercepted'))
        .limits({ maxPending: 1 })
        .limits({ maxCascadeSize: 5 })
        .create();
      events.on(ping, () => {});
      events.dispatch(ping());
      expect(() => events.dispatch(ping())).to.throw('maxPending');
      scheduler.flush();
      sinon.assert.calledOnceWithMatch(callback, 'intercepted');
    }
  });

  it('gives a custom factory the store or its view, and the options, and never changes a step', () => {
    const [store, exceptionCallback] = [new PriorityListenerStore(), () => {}];
    const base = EventProvider.configure()
      .store(store)
      .useCustomProvider((...args) => args);
    const [view, options] = base
      .synchronizeStore()
      .exceptionCallback(exceptionCallback)
      .limits({ maxPending: 3 })
      .create();
    expect(view).to.equal(store.synchronizedView());
    expect(options).to.deep.equal({ exceptionCallback, maxPending: 3 });
    expect(base.create()[0]).to.equal(store);
    expect(base.create()[1]).to.deep.equal({});
  });

  it('supplies fresh providers, with fresh stores unless given an instance', () => {
    const first = EventProvider.configure();
    const shared = [
      first.defaultStore(),
      first.store(() => new PriorityListenerStore()),
      first.store(new DefaultListenerStore()),
    ].map((choice) => {
      const supply = choice.useQueueProvider().asSupplier();
      const [one, two] = [supply(), supply()];
      return [one === two, one.listeners() === two.listeners()];
    });
    expect(shared).to.deep.equal([
      [false, false],
      [false, false],
      [false, true],
    ]);
  });

  it('refuses bad arguments at the step', () => {
    const builder = start().useAsapProvider();
    const calls = [
      ['store', () => EventProvider.configure().store(null)],
      ['factory', () => start().useCustomProvider(null)],
      ['callback', () => builder.exceptionCallback(null)],
      ['interceptor', () => builder.interceptor({})],
      ['scheduler', () => builder.scheduler(null)],
      ['scheduler', () => start().useSynchronousProvider().scheduler(new VirtualTimeScheduler())],
      ['limits', () => builder.limits(null)],
      ['maxPendng', () => builder.limits({ maxPendng: 1 })],
      ['maxPending', () => builder.limits({ maxPending: 0 })],
    ];
    for (const [parameter, call] of calls) expect(call, String(call)).to.throw(TypeError, parameter);
  });
});

describe('the core entry', () => {
  it('exports these names for good, and no others', () => {
    const names = `AbortionException AbstractEventProvider AbstractListenerStore AbstractSynchronizedListenerStore BusEvent
      DefaultListenerStore DispatchLimitError EventProvider ListensTo ParallelEventProvider PriorityListenerStore
      ScheduledEventProvider SequentialEvent SynchronousEventProvider eventType listenerClass taggingClass
      ExceptionCallbacks eventGroup link payload dispatchSettled forgetReplay respond
      createEventBus pipeEvents drain request RequestError PayloadEvent dispatchEach`;
    expect(Object.keys(core)).to.have.members(names.match(/\w+/g));
  });
});
