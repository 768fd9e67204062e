/** A validator that follows Standard Schema, as those of Zod, Valibot and ArkType do. `T` is what it puts out. */
export interface PayloadSchema<T = unknown> {
  /** The part that the standard defines. */
  readonly '~standard': {
    /** Gives the accepted value, or what is wrong with it. */
    readonly validate: (value: unknown) => Validation<T> | Promise<Validation<T>>;
    /** Carries `T` for the compiler. */
    readonly types?: Readonly<Record<'output', T>> | undefined;
  };
}

/** What a schema says of a value. */
export type Validation<T> =
  | { readonly value: T; readonly issues?: undefined }
  | {
      readonly issues: readonly {
        readonly message: string;
        readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
      }[];
    };
