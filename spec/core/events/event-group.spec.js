import { expect } from 'chai';
import { eventGroup, EventProvider, eventType, payload } from 'rx-jeve';
import * as valibot from 'valibot';
import { z } from 'zod';
import { payloadOf, ping, record } from '../../support/fixtures.js';

describe('eventGroup', () => {
  it('makes one event type for each member, named after the group', () => {
    const cart = eventGroup('cart', { added: payload(), cleared: payload() });
    expect(Object.keys(cart)).to.deep.equal(['added', 'cleared']);
    expect(cart.added('tea')).to.include({ type: 'cart/added', payload: 'tea', listenerClass: cart.added });
    expect([cart.cleared.name, cart.cleared.match(cart.added())]).to.deep.equal(['cart/cleared', false]);
  });

  it('takes any member name', () => {
    const names = ['name', 'length', '__proto__', 'constructor', 'then', '~listener', 'match', '', '0'];
    const group = eventGroup('odd', Object.fromEntries(names.map((name) => [name, payload()])));
    const events = EventProvider.createDefault();
    const seen = record(events.observe(group), ({ type }) => type);
    for (const name of names) events.dispatch(group[name]());
    expect([seen, events.listenerCount(group)]).to.deep.equal([names.map((name) => `odd/${name}`), names.length]);
  });

  it('passes on the options of its members', () => {
    const { kept, lost } = eventGroup('state', { kept: payload({ replay: true }), lost: payload() });
    const events = EventProvider.createDefault();
    for (const type of [kept, lost]) events.dispatch(type(type.name));
    expect(record(events.observe([kept, lost]), payloadOf)).to.deep.equal(['state/kept']);
  });

  it('refuses bad arguments', () => {
    expect(() => eventGroup(1, {})).to.throw(TypeError, 'name');
    for (const bad of [undefined, null, [payload()]])
      expect(() => eventGroup('cart', bad)).to.throw(TypeError, 'members');
    for (const bad of [payload, undefined]) expect(() => eventGroup('cart', { bad })).to.throw(TypeError, 'cart/bad');
    expect(() => payload({ replay: 1 })).to.throw(TypeError, 'replay');
  });
});

describe('a payload event', () => {
  it('has its type in JSON, beside its other fields', () => {
    expect(JSON.parse(JSON.stringify(ping(1, 'me')))).to.deep.equal({
      type: 'ping',
      payload: 1,
      source: 'me',
      handled: false,
    });
  });

  for (const [name, schema] of Object.entries({ Zod: z.number(), Valibot: valibot.number() })) {
    it(`is not checked against its ${name} schema in a local dispatch`, () => {
      const [events, counted] = [EventProvider.createDefault(), eventType('counted', { schema })];
      const seen = record(events.observe(counted), payloadOf);
      events.dispatch(counted('no number'));
      expect(seen).to.deep.equal(['no number']);
    });
  }
});
