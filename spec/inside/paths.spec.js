// Short cuts change no behaviour, so only a look inside shows that they are taken, and that the model covers them.
import { AsyncResource, createHook } from 'node:async_hooks';
import { expect } from 'chai';
import {
  AbortionException,
  DefaultListenerStore,
  EventProvider,
  eventType,
  link,
  respond,
  ScheduledEventProvider,
  SynchronousEventProvider,
} from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import { asapScheduler, EMPTY, Observable, queueScheduler, Subject } from 'rxjs';
import sinon from 'sinon';
import { Cascade } from '../../lib/cascades/cascade.js';
import { engineOf } from '../../lib/delivery/engine-of.js';
import { payloadOf, ping, pong, range, record, throwing, UserEvent } from '../support/fixtures.js';
import { closeAfter } from '../support/hooks.js';

const onQueue = (options) =>
  closeAfter(new ScheduledEventProvider(new DefaultListenerStore(), queueScheduler, options));

/** How often three plain dispatches call a method. */
function callsOf(events, object, method) {
  events.on(ping, () => {});
  const spy = sinon.spy(object, method);
  range(3).forEach(() => events.dispatch(ping()));
  spy.restore();
  return spy.callCount;
}

describe('a plain dispatch', () => {
  it('gets no record on the synchronous provider, except while it is traced', () => {
    const events = EventProvider.createDefault();
    const records = () => callsOf(events, engineOf(events), 'createDelivery');
    const before = records();
    const tracing = trace(events).subscribe();
    const during = records();
    tracing.unsubscribe();
    expect([before, during, records()]).to.deep.equal([0, 3, 0]);
  });

  it('gets none when it nests, or when links carry only other types', () => {
    const [events, child] = [EventProvider.createDefault(), EventProvider.createDefault()];
    link(child, events, { inherit: eventType('other') });
    events.on(ping, () => events.dispatch(pong(19)));
    events.on(pong, ({ payload }) => void (payload > 0 && events.dispatch(pong(payload - 1))));
    const looks = sinon.spy(Reflect, 'apply');
    expect(callsOf(events, engineOf(events), 'createDelivery')).to.equal(0);
    expect(looks.args.filter((args) => args[2].length > 1000)).to.deep.equal([]);
  });

  it('calls its listeners directly, unless something wraps them', () => {
    const interceptor = ({ notifyListener }) => notifyListener();
    expect([onQueue(), onQueue({ interceptor })].map((events) => engineOf(events).callsDirectly)).to.eql([true, false]);
  });

  it('shares one subscription to the pipeline with the next', () => {
    const events = onQueue();
    callsOf(events, Observable.prototype, 'subscribe');
    expect(callsOf(events, Observable.prototype, 'subscribe')).to.equal(0);
  });

  it('emits nothing to nobody', () => expect(callsOf(onQueue(), Subject.prototype, 'next')).to.equal(0));

  it('captures no async context unless work outlives it', () => {
    const events = onQueue();
    const types = [];
    events.on(pong, async () => {});
    const hook = createHook({ init: (_, type) => types.push(type) }).enable();
    for (const event of [ping(), ping(), pong()]) events.dispatch(event);
    hook.disable();
    expect(types.filter((type) => type === 'rx-jeve')).to.have.length(1);
  });
});

describe('the progress of a delivery', () => {
  function watch(events) {
    const steps = ['begun', 'started', 'calling', 'adopt', 'failed', 'finished', 'ended'];
    const progress = Object.fromEntries(steps.map((name) => [name, sinon.spy()]));
    engineOf(events).setHooks({ tracer: { dispatched: (delivery) => (delivery.progress = progress) } });
    return progress;
  }

  it('hears of one end', () => {
    const events = onQueue();
    const { ended } = watch(events);
    events.dispatch$(ping()).subscribe().unsubscribe();
    expect(ended.callCount).to.equal(1);
  });

  it('hears of no failed listener when a subscriber of events$ is refused', () => {
    const exceptionCallback = sinon.spy();
    const events = onQueue({ maxCascadeSize: 1, exceptionCallback });
    const { failed } = watch(events);
    events.events$.subscribe(() => events.dispatch(pong()));
    events.dispatch(ping());
    expect([exceptionCallback.callCount, failed.callCount]).to.deep.equal([1, 0]);
  });
});

describe('work that has waited for its turn', () => {
  it('counts as one round of its cascade, however much it dispatches', () => {
    const events = closeAfter(new SynchronousEventProvider(new DefaultListenerStore()));
    const counted = sinon.spy(Cascade.prototype, 'countRound');
    const gate = new Subject();
    events.on(ping, ({ payload }) => payload ?? (range(3).forEach(() => events.dispatch(pong())), EMPTY), {
      concurrency: 'concat',
    });
    events.dispatch(ping(gate));
    events.dispatch(ping());
    gate.complete();
    expect(counted.callCount).to.equal(1);
  });
});

describe('the hooks', () => {
  it('wrap each dispatch, listener and subscriber', () => {
    const [events, log] = [onQueue(), []];
    const scope = (name) => (work) => (log.push(name), work());
    const hooks = ['aroundDispatch', 'aroundListener', 'aroundSubscriber'];
    engineOf(events).setHooks(Object.fromEntries(hooks.map((name) => [name, scope(name)])));
    events.on(ping, () => {});
    events.events$.subscribe();
    log.length = 0;
    events.dispatch(ping());
    expect(log).to.deep.equal(hooks);
  });

  it('pass on the error and the end of a stream', () => {
    const events = onQueue();
    const abortion = new AbortionException();
    engineOf(events).setHooks({ aroundSubscriber: (work) => work() });
    events.on(ping, throwing(abortion));
    expect(record(events.dispatch$(ping()))).to.deep.equal([{ error: abortion }]);
    expect(record(events.dispatch$(pong()), ({ type }) => type)).to.deep.equal(['pong', '|']);
  });
});

describe('an engine', () => {
  it('says when its backlog is delivered, whatever promises are pending', async () => {
    const events = closeAfter(EventProvider.configure().defaultStore().useAsynchronousProvider().create());
    const listener = sinon.spy(() => new Promise(() => {}));
    events.on(ping, listener);
    events.dispatch(ping());
    await engineOf(events).activity.whenDelivered();
    expect(listener.callCount).to.equal(1);
  });

  it('gives a diverted event to one listener, and to nothing else', () => {
    const [events, child] = [EventProvider.createDefault(), EventProvider.createDefault()];
    const [state, only] = [eventType('state', { replay: true }), sinon.spy()];
    link(child, events, { inherit: true });
    engineOf(events).setHooks({ divert: ({ payload }) => (payload === 'diverted' ? only : undefined) });
    const heard = [events.observe([state, ping]), events.events$, child.events$].map((each) => record(each, payloadOf));
    for (const event of [state('plain'), state('diverted'), ping('diverted')]) events.dispatch(event);
    expect([only.callCount, ...heard, record(events.observe(state), payloadOf)]).to.deep.equal([
      2,
      ...Array(4).fill(['plain']),
    ]);
  });

  it('takes a delivery through its phases', () => {
    const [events, child, phases] = [onQueue(), onQueue(), []];
    let delivery;
    const note = () => void phases.push(delivery.phase);
    link(child, events, { inherit: true });
    engineOf(events).setHooks({ tracer: { dispatched: (each) => ((delivery = each), note()) } });
    engineOf(child).setHooks({ tracer: { dispatched: note } });
    events.on(ping, note);
    respond(events, ping, note);
    events.dispatch(ping());
    note();
    expect(phases).to.deep.equal(['queued', 'notifying', 'responding', 'propagating', 'done']);
  });

  it('makes no record of a dispatch to a method once it is closed', () => {
    const events = onQueue();
    const made = sinon.spy(engineOf(events), 'createDelivery');
    events.close();
    events.dispatch(new UserEvent(), 'added');
    expect(made.called).to.equal(false);
  });

  it('runs deferred work one piece after the other', () => {
    const [engine, log] = [engineOf(onQueue()), []];
    engine.whenFree(() => (engine.whenFree(() => log.push('inner')), log.push('outer')));
    expect(log).to.deep.equal(['outer', 'inner']);
  });
});

describe('the fast path', () => {
  /** How many of the events that `program` dispatches get a record. */
  function recordsOf(program) {
    const events = EventProvider.createDefault();
    const made = sinon.spy(engineOf(events), 'createDelivery');
    program(events);
    return made.callCount;
  }
  const chainOf = (length, listen) => (events) => {
    listen(events, ({ payload }) => void (payload > 0 && events.dispatch(ping(payload - 1))));
    events.dispatch(ping(length));
  };

  it('serves 32 nested dispatches, and in subscribers 7', () => {
    const [inListener, inSubscriber] = [
      (events, next) => events.on(ping, next),
      (events, next) => events.observe(ping).subscribe(next),
    ];
    const chains = [
      chainOf(32, inListener),
      chainOf(33, inListener),
      chainOf(7, inSubscriber),
      chainOf(8, inSubscriber),
    ];
    expect(chains.map((chain) => recordsOf(chain) > 0)).to.deep.equal([false, true, false, true]);
  });

  it('leaves the report of a stack overflow to a dispatch that has room', () => {
    const exceptionCallback = sinon.spy();
    const events = new SynchronousEventProvider(new DefaultListenerStore(), { exceptionCallback });
    const [overflow, { apply }] = [new RangeError('Maximum call stack size exceeded'), Reflect];
    events.on(ping, ({ payload }) => events.dispatch(pong(payload)));
    events.on(pong, ({ payload }) => throwing(payload)());
    sinon.replace(Reflect, 'apply', (...args) => (args[2].length > 1000 ? throwing(overflow)() : apply(...args)));
    for (const error of [overflow, 'plain']) events.dispatch(ping(error));
    expect(exceptionCallback.args.map(([, , { type }]) => type)).to.deep.equal(['ping', 'pong']);
  });
});

describe('a burst', () => {
  it('enters the empty context once, and no context of its first event for the others', async () => {
    const entries = sinon.spy(AsyncResource.prototype, 'runInAsyncScope');
    const counts = [];
    for (const keepContext of [false, true]) {
      const events = closeAfter(new ScheduledEventProvider(new DefaultListenerStore(), asapScheduler, { keepContext }));
      range(10).forEach(() => events.dispatch(ping()));
      entries.resetHistory();
      await events.whenIdle();
      counts.push(entries.callCount);
    }
    expect(counts).to.deep.equal([2, 10]);
  });

  it('on the queue scheduler uses the action of the one before', () => {
    const events = onQueue();
    events.dispatch(ping());
    expect(callsOf(events, queueScheduler, 'schedule')).to.equal(0);
  });
});
