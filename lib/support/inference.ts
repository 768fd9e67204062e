// These let a parameter take more in a call than its type says to code that reads it, with `Parameters` or in a wrapper.
// A type parameter `Given extends Anything = never` is inferred only in a call, and the extra depends on that.

/** As `unknown`, but a constraint, by which the compiler can read a conditional type in generic code. */
export type Anything = NonNullable<unknown> | null | void;

/** Adds nothing to a parameter's type, and leaves `Given` at its default only if it is not inferred from an argument. */
export type Noting<Given> = Given extends never ? Given : never;

/** `Extra` if `Given` was inferred, and otherwise `Usual`. */
export type IfInferred<Given, Extra, Usual> = Given extends null | void
  ? Usual
  : NonNullable<unknown> extends Given
    ? Usual
    : Extra;
