import { transformSync } from 'esbuild';

/**
 * Properties of objects that no user sees. No minifier dares to rename a property, so the build does: it is worth
 * about 4% of the size. A name belongs here only if `lib/` never uses it on a public, RxJS or platform object.
 * `npm run test:dist` runs the specs on the result.
 */
const INTERNAL = `
  addWork behind byListener call callback caller cascade causes changes current engine events failures handle index
  list origin reader refusal release replaced replays reported resume roster slot snapshot storage submit target
  unstoppable waiter waiters within work
`.match(/\w+/g);

/** Internal members of classes that users extend, where a single letter could collide with a field of theirs. */
const HIDDEN = {
  '~abort': '$a',
  '~add': '$d',
  '~begin': '$b',
  '~handler': '$h',
  '~list': '$l',
  '~listener': '$c',
  '~suppress': '$s',
};

/** A Rollup plugin that renames those properties, alike in every format. The source maps undo it. */
export function shortenInternals() {
  const mangleProps = new RegExp(`^(${[...INTERNAL, ...Object.keys(HIDDEN)].join('|')})$`);
  let mangleCache = HIDDEN;
  return {
    name: 'shorten-internals',
    renderChunk(code) {
      const result = transformSync(code, { mangleProps, mangleCache, mangleQuoted: true, sourcemap: true });
      mangleCache = result.mangleCache;
      return result;
    },
  };
}
