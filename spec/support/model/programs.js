import fc from 'fast-check';

export const TYPES = 2;
const LISTENERS = 4;

/** How many dispatches and additions the listeners of one program may make. It ends every cycle. */
export const FUEL = 20;

/** The steps that use fuel. */
export const usesFuel = ({ op }) => op === 'dispatch' || op === 'add';

const step = (weight, op, fields) => ({ weight, arbitrary: fc.record({ op: fc.constant(op), ...fields }) });
const sometimes = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });

/**
 * Programs: a script for each listener to run when told, and the steps taken from outside.
 *
 * With `waiting`, listeners also return promises, which later steps settle; dispatches are awaited and cancelled; one
 * type replays; limits are low; and anybody may ask for `whenIdle`.
 */
export function programs({ priorities, nested = true, waiting = false }) {
  const only = (...steps) => (waiting ? steps : []);
  const type = fc.nat(TYPES - 1);
  const listener = fc.nat(LISTENERS - 1);
  const priority = priorities ? fc.option(fc.integer({ min: -1, max: 1 }), { nil: undefined }) : fc.constant(undefined);
  const add = step(20, 'add', { type, listener, priority, once: fc.nat(4).map((draw) => draw === 0) });
  const dispatch = step(waiting ? 36 : 24, 'dispatch', { type, awaited: waiting ? fc.boolean() : fc.constant(false) });
  const anywhere = [
    add,
    step(6, 'remove', { type, listener }),
    step(6, 'unsubscribe', { handle: fc.nat(9) }),
    step(2, 'clear', { type }),
    step(1, 'close'),
    ...only(step(8, 'cancel', { waiter: fc.nat(3) }), step(6, 'idle')),
  ];
  const inListener = [
    ...anywhere,
    step(8, 'handle'),
    step(10, 'throw'),
    step(4, 'abort'),
    ...(nested ? [dispatch] : []),
    ...only(step(36, 'promise')),
  ];
  const outside = [
    ...anywhere,
    dispatch,
    step(6, 'settle'),
    ...only(step(40, 'release', { promise: fc.nat(3), how: fc.constantFrom('ok', 'ok', 'throw', 'abort') })),
  ];
  const limit = (max) => (waiting ? sometimes(fc.integer({ min: 1, max })) : fc.constant(undefined));
  return fc.record({
    replays: fc.constant(waiting),
    // Without a subscriber of `events$`, the synchronous provider's short cut runs to its end.
    watched: fc.boolean(),
    limits: fc.record({ maxCascadeDepth: limit(3), maxCascadeSize: limit(6), maxPending: limit(4) }),
    scripts: fc.array(fc.array(fc.oneof(...inListener), { maxLength: 3 }), {
      minLength: LISTENERS,
      maxLength: LISTENERS,
    }),
    steps: fc
      .tuple(
        fc.array(add.arbitrary, { maxLength: 8 }),
        fc.array(fc.oneof(...outside), { maxLength: waiting ? 24 : 16, size: 'max' }),
      )
      .map((parts) => parts.flat()),
  });
}
