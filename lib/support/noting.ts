/** Adds nothing to a parameter's type, and leaves `Given` at its default only if it is not inferred from an argument. */
export type Noting<Given> = Given extends never ? Given : never;
