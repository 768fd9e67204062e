import fc from 'fast-check';

export const TYPES = 2;
const LISTENERS = 4;

/** How many dispatches and additions the listeners of one program may make. It ends every cycle. */
export const FUEL = 20;

/** Programs: a script for each listener to run when told, and the steps taken from outside. */
export function programs({ priorities, nested = true }) {
  const type = fc.nat(TYPES - 1);
  const listener = fc.nat(LISTENERS - 1);
  const priority = priorities ? fc.option(fc.integer({ min: -1, max: 1 }), { nil: undefined }) : fc.constant(undefined);
  const step = (weight, op, fields) => ({ weight, arbitrary: fc.record({ op: fc.constant(op), ...fields }) });
  const add = step(20, 'add', { type, listener, priority, once: fc.nat(4).map((draw) => draw === 0) });
  const dispatch = step(24, 'dispatch', { type });
  const anywhere = [
    add,
    step(6, 'remove', { type, listener }),
    step(6, 'unsubscribe', { handle: fc.nat(9) }),
    step(2, 'clear', { type }),
    step(1, 'close'),
  ];
  const inListener = [
    ...anywhere,
    step(8, 'handle'),
    step(10, 'throw'),
    step(4, 'abort'),
    ...(nested ? [dispatch] : []),
  ];
  const script = fc.array(fc.oneof(...inListener), { maxLength: 3 });
  return fc.record({
    scripts: fc.array(script, { minLength: LISTENERS, maxLength: LISTENERS }),
    steps: fc
      .tuple(
        fc.array(add.arbitrary, { maxLength: 8 }),
        fc.array(fc.oneof(...anywhere, dispatch, step(6, 'settle')), { maxLength: 16, size: 'max' }),
      )
      .map((parts) => parts.flat()),
  });
}
