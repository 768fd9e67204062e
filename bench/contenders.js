// Each contender takes `each(path, register)`, which calls `register(typeIndex, listener)` for every listener, and
// returns `send(value)`. Every dispatch makes one fresh object: our event, or a peer's payload.
import { EventEmitter } from 'node:events';
import Emittery from 'emittery';
import EventEmitter3 from 'eventemitter3';
import mitt from 'mitt';
import { createNanoEvents } from 'nanoevents';
import {
  BusEvent,
  DefaultListenerStore,
  EventProvider,
  eventType,
  listenerClass,
  PriorityListenerStore,
} from 'rx-jeve';
import { trace } from 'rx-jeve/devtools';
import { asapScheduler, observeOn, queueScheduler, Subject } from 'rxjs';
import { EventEmitter as Tseep } from 'tseep';
import { NAMES } from './workload.js';

const STEPS = { queue: 'useQueueProvider', asap: 'useAsapProvider' };
const SCHEDULERS = { queue: queueScheduler, asap: asapScheduler };

function createProvider({ timing }, Store = DefaultListenerStore, keepContext = true) {
  const choice = EventProvider.configure().store(new Store());
  return choice[STEPS[timing] ?? 'useSynchronousProvider']().keepContext(keepContext).create();
}

const withEventTypes =
  ({ Store, observe, objects, keepContext, prepare } = {}) =>
  (each, scenario) => {
    const events = createProvider(scenario, Store, keepContext);
    prepare?.(events);
    const types = NAMES.map((name) => eventType(name));
    each(objects ? 'payload.value' : 'payload', (index, listener) =>
      observe ? events.observe(types[index]).subscribe(listener) : events.on(types[index], listener),
    );
    if (scenario.timing === 'awaited') return (value) => events.dispatchAsync(types[value & 3](value));
    if (objects) return (value) => events.dispatch(types[value & 3]({ value }));
    return (value) => events.dispatch(types[value & 3](value));
  };

class ValueEvent extends BusEvent {
  constructor(token, value) {
    super(null, token);
    this.value = value;
  }
}

function withListenerClasses(each, scenario) {
  const events = createProvider(scenario);
  const tokens = NAMES.map((name) => listenerClass(name));
  each('value', (index, changed) => events.listeners().add(tokens[index], { changed }));
  return (value) => events.dispatch(new ValueEvent(tokens[value & 3], value), 'changed');
}

function withSubjects(each, { timing }) {
  const subjects = NAMES.map(() => new Subject());
  const streams = subjects.map((subject) =>
    SCHEDULERS[timing] ? subject.pipe(observeOn(SCHEDULERS[timing])) : subject,
  );
  each('value', (index, listener) => streams[index].subscribe(listener));
  return (value) => subjects[value & 3].next({ value });
}

const withEmitter = (create) => (each) => {
  const emitter = create();
  each('value', (index, listener) => emitter.on(NAMES[index], listener));
  if (emitter.emitSerial) return (value) => emitter.emitSerial(NAMES[value & 3], { value });
  return (value) => emitter.emit(NAMES[value & 3], { value });
};

function withBareLoop(each) {
  const lists = NAMES.map(() => []);
  each('value', (index, listener) => lists[index].push(listener));
  return (value) => {
    const [list, event] = [lists[value & 3], { value }];
    for (let index = 0; index < list.length; index++) list[index](event);
  };
}

export const CONTENDERS = {
  'rx-jeve': withEventTypes(),
  'rx-jeve, listener classes': withListenerClasses,
  'rx-jeve, priority store': withEventTypes({ Store: PriorityListenerStore }),
  'rx-jeve, object payload': withEventTypes({ objects: true }),
  'rx-jeve, observe': withEventTypes({ observe: true }),
  'rx-jeve, keepContext: false': withEventTypes({ keepContext: false }),
  'rx-jeve, traced': withEventTypes({ prepare: (events) => trace(events).subscribe() }),
  'rx-jeve, no longer traced': withEventTypes({ prepare: (events) => trace(events).subscribe().unsubscribe() }),
  Subject: withSubjects,
  'Subject + observeOn': withSubjects,
  eventemitter3: withEmitter(() => new EventEmitter3()),
  mitt: withEmitter(mitt),
  nanoevents: withEmitter(createNanoEvents),
  tseep: withEmitter(() => new Tseep()),
  'node:events': withEmitter(() => new EventEmitter()),
  emittery: withEmitter(() => new Emittery()),
  'bare loop': withBareLoop,
};
