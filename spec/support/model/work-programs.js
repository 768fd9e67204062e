import fc from 'fast-check';
import { PROVIDERS } from '../providers.js';

const step = (weight, op, fields) => ({ weight, arbitrary: fc.record({ op: fc.constant(op), ...fields }) });
const rarely = fc.nat(5).map((draw) => draw === 5);

/**
 * Programs whose handlers do work, on a tree of linked providers. A question comes from outside. A handler's work ends
 * at once, or when a later step says so, and a responder then answers. Any step that ends something can also be taken
 * by a handler as it starts, or by a teardown.
 */
export function workPrograms() {
  const index = fc.nat(5);
  const endings = [
    step(2, 'close', { provider: index }),
    step(3, 'remove', { handler: index, how: fc.constantFrom('unsubscribe', 'signal', 'clearAll') }),
    step(4, 'withdraw', { question: index }),
    step(1, 'forget', { provider: index }),
  ];
  const sometimesEnding = fc.oneof({ weight: 5, arbitrary: fc.constant(undefined) }, fc.oneof(...endings));
  const handler = fc.record({
    provider: index,
    responds: fc.boolean(),
    concurrency: fc.constantFrom('merge', 'concat', 'concat', 'switch', 'exhaust'),
    keyed: fc.boolean(),
    background: rarely,
    once: rarely,
    work: fc.constantFrom('none', 'throws', 'promise', 'promise', 'observable', 'observable'),
    atStart: sometimesEnding,
    atTeardown: sometimesEnding,
  });
  const ask = step(24, 'ask', {
    provider: index,
    type: fc.nat(1),
    key: fc.nat(1),
    way: fc.constantFrom('dispatch', 'dispatch$', 'settled', 'settled'),
  });
  return fc.record({
    providers: fc.array(fc.record({ kind: fc.nat(PROVIDERS.length - 1), parent: index, intercepted: rarely }), {
      minLength: 1,
      maxLength: 3,
    }),
    handlers: fc.array(handler, { minLength: 1, maxLength: 5 }),
    steps: fc.array(fc.oneof(ask, step(12, 'finish', { job: index, fails: rarely }), step(10, 'settle'), ...endings), {
      maxLength: 20,
      size: 'max',
    }),
  });
}
