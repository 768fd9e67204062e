import { expect } from 'chai';
import {
  BusEvent,
  DefaultListenerStore,
  eventGroup,
  EventProvider,
  eventType,
  link,
  ListensTo,
  PriorityListenerStore,
  ScheduledEventProvider,
  SynchronousEventProvider,
} from 'rx-jeve';
import { EMPTY } from 'rxjs';
import { thrownBy, UserEvent, Users, worded } from '../support/fixtures.js';

describe('an error for bad input says what was wrong, with what, and what to do', () => {
  const saved = eventType('saved');
  const events = EventProvider.createDefault();
  const store = events.listeners();
  const handler = () => {};
  const bare = new SynchronousEventProvider({ get: () => EMPTY });

  // prettier-ignore
  const CASES = [
    [() => events.dispatch(saved), 'event must be a BusEvent, but is the event type saved. Call it to make an event: dispatch(saved(payload)).'],
    [() => events.dispatch(eventType('cart/added')), 'event must be a BusEvent, but is the event type cart/added. Call it to make an event: dispatch(cart.added(payload)).'],
    [() => events.dispatch(eventType('[Cart] Add')), 'event must be a BusEvent, but is the event type [Cart] Add. Call it to make an event: dispatch(type(payload)).'],
    [() => events.dispatch(eventType('delete')), 'event must be a BusEvent, but is the event type delete. Call it to make an event: dispatch(type(payload)).'],
    [() => events.on("it's", handler), `the type given to on must be an event type, a group or a list of them, but is the string "it's". Declare one with eventType('it\\'s'), and pass that.`],
    [() => events.dispatch('saved'), 'event must be a BusEvent, but is the string "saved". Make one by calling an event type, or extend BusEvent.'],
    [() => events.dispatch(new UserEvent()), "target for Users must be a method name or a function, but is undefined. Call dispatch(event, 'method'), or give the event a defaultDispatch."],
    [() => events.dispatch(saved(), 1), 'options for saved must be an object or left out, but is 1.'],
    [() => events.dispatch(saved(), { exceptionCallback: [] }), 'exceptionCallback for saved must be a function, but is an array.'],
    [() => events.on('saved', handler), `the type given to on must be an event type, a group or a list of them, but is the string "saved". Declare one with eventType('saved'), and pass that.`],
    [() => events.on(Users, handler), "the type given to on must be an event type, a group or a list of them, but is the listener class Users. Use listeners().add(Users, listener), or observe(Users, 'method')."],
    [() => events.on([saved, undefined], handler), "the type given to on must be an event type, a group or a list of them, but is undefined. Declare one with eventType('name'), and pass that."],
    [() => events.on([], handler), 'the type given to on is an empty selection. Name at least one event type, or nothing would be heard.'],
    [() => events.on(saved, {}), 'the handler for saved must be a function, but is an object.'],
    [() => events.on(saved, handler, { concurrency: 'switchMap' }), `concurrency for saved must be 'merge', 'concat', 'switch' or 'exhaust', but is the string "switchMap".`],
    [() => events.on(saved, handler, { priority: 1 }), 'this store takes no priority for saved. Give the provider a PriorityListenerStore, or leave the priority out.'],
    [() => events.on(saved, handler, { signal: new AbortController() }), 'signal for saved must be an AbortSignal, such as controller.signal, but is an object.'],
    [() => events.observe(Users), 'method for Users must be the name of the method to observe, but is undefined.'],
    [() => events.listenerCount([Users]), 'the argument of listenerCount must be an event type, a group or a list of them, but is the listener class Users. Count Users on its own.'],
    [() => events.setExceptionCallback(), 'callback must be a function, or null for the default, but is undefined.'],
    [() => bare.on(saved, handler), "cannot listen to saved: the source is no store. This provider's source has no add. Register with the source."],
    [() => store.add({}), 'the first argument of add must be a listenerClass, an event type, or a listener whose class has @ListensTo, but is an object.'],
    [() => store.add(Users, null), 'the listener for Users must be an object with its methods, but is null.'],
    [() => store.get(handler), 'listenerClass must be what listenerClass(name) or eventType(name) returns, but is a function.'],
    [() => new PriorityListenerStore().add(saved, handler, NaN), 'priority for saved must be a number, but is NaN.'],
    [() => new BusEvent(0, Symbol('Users')), 'listenerClass must be what listenerClass(name) or eventType(name) returns, but is Symbol(Users).'],
    [() => saved().stopNotifying(handler), 'stopNotifying finds no store that saved was delivered from. The event was not delivered from one, is frozen, or is a deep copy. Use listeners().remove instead.'],
    [() => eventType(), 'the name of an event type must be a string, but is undefined.'],
    [() => eventType('', { replay: 'yes' }), 'replay for "" must be true or false, but is the string "yes".'],
    [() => eventType('saved', { schema: {} }), 'schema for saved must be a Standard Schema, such as one of Zod or Valibot, but is an object.'],
    [() => eventGroup('cart', { added: saved }), 'the member for cart/added must be what payload() returns, but is the event type saved.'],
    [() => ListensTo(saved), 'each of the classes of @ListensTo must be a listener class, but is the event type saved. Listen to it with on instead.'],
    [() => new SynchronousEventProvider(DefaultListenerStore), 'store must be a listener store, such as new DefaultListenerStore(), but is a function.'],
    [() => new SynchronousEventProvider(store, { maxCascadeDepth: 0 }), 'maxCascadeDepth must be a whole number from 1 up, or Infinity, but is 0.'],
    [() => new ScheduledEventProvider(store, 'asap'), 'scheduler must be an RxJS scheduler, such as asapScheduler, but is the string "asap".'],
    [() => link(events, store, { inherit: true }), 'parent must be an event provider, such as EventProvider.createDefault(), but is an object.'],
    [() => link(events, bare), 'this link would carry nothing. Give it the option inherit or bubble, each true or a selection.'],
    [() => link(events, bare, { bubble: Users }), 'bubble must be an event type, a group or a list of them, but is the listener class Users. To carry Users, use bubble: true.'],
  ];

  for (const [call, message] of CASES) {
    it(String(call).slice(6), () => expect(String(thrownBy(call))).to.equal(`TypeError: rx-jeve: ${worded(message)}`));
  }
});
