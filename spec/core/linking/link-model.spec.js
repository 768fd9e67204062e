import { expect } from 'chai';
import fc from 'fast-check';
import { DefaultListenerStore, link } from 'rx-jeve';
import sinon from 'sinon';
import { ping, pong } from '../../support/fixtures.js';
import { PROPERTY_SETTINGS } from '../../support/properties.js';
import { PROVIDERS } from '../../support/providers.js';

const TYPES = [ping, pong];
const option = fc.constantFrom(true, true, false, 0, 1);
const trees = fc.record({
  nodes: fc.array(
    fc.record({
      kind: fc.constantFrom(...PROVIDERS),
      parent: fc.nat(),
      inherit: option,
      bubble: option,
      handles: fc.nat(6).map((draw) => draw === 6),
    }),
    { minLength: 1, maxLength: 9 },
  ),
  start: fc.nat(),
  type: fc.nat(1),
});

/** The providers that get the event, in the order of an awaited dispatch. */
function predict({ nodes, start, type }) {
  const carries = (setting) => setting === true || setting === type;
  const parentOf = (index) => (index === 0 ? undefined : nodes[index].parent % index);
  const order = [];
  function visit(index) {
    if (order.includes(index) || order.some((earlier) => nodes[earlier].handles)) return;
    order.push(index);
    nodes.forEach((child, other) => parentOf(other) === index && carries(child.inherit) && visit(other));
    if (index > 0 && carries(nodes[index].bubble)) visit(parentOf(index));
  }
  visit(start % nodes.length);
  return order;
}

function build({ nodes, start, type }) {
  const order = [];
  const providers = nodes.map(({ kind }) => kind.make(new DefaultListenerStore()));
  const selection = (setting) => TYPES[setting] ?? setting;
  nodes.forEach(({ parent, inherit, bubble, handles }, index) => {
    providers[index].on(TYPES, async (event) => {
      order.push(index);
      event.handled = handles;
    });
    if (index > 0)
      link(providers[index], providers[parent % index], { inherit: selection(inherit), bubble: selection(bubble) });
  });
  return { order, first: providers[start % nodes.length], event: TYPES[type]() };
}

describe('random trees of random providers', () => {
  let clock;
  beforeEach(() => (clock = sinon.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })));
  const check = (predicate) =>
    fc.assert(fc.asyncProperty(trees, predicate), { ...PROPERTY_SETTINGS, numRuns: PROPERTY_SETTINGS.numRuns * 5 });

  it('take an awaited event depth first, and answer after the last provider', () =>
    check(async (tree) => {
      const { order, first, event } = build(tree);
      const atAnswer = first.dispatchAsync(event).then(() => [...order]);
      await clock.runAllAsync();
      expect([await atAnswer, order]).to.deep.equal([predict(tree), predict(tree)]);
    }));

  it('take any other event to the same providers, once each', () =>
    check(async (generated) => {
      // Which of two scheduled siblings is first to handle an event is up to their schedulers.
      const tree = { ...generated, nodes: generated.nodes.map((node) => ({ ...node, handles: false })) };
      const { order, first, event } = build(tree);
      first.dispatch(event);
      await clock.runAllAsync();
      expect(order).to.have.members(predict(tree));
    }));
});
