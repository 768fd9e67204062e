/** Thrown by a listener or an exception callback, it ends that event's delivery and does not go to the callback. */
export class AbortionException extends Error {
  /** The name of the class, which survives minification. */
  override name = 'AbortionException';

  /** @internal Identifies it where `instanceof` cannot: across the ESM and CommonJS builds. */
  get '~abort'(): true {
    return true;
  }
}

/** Whether a thrown value is an `AbortionException` of either build. */
export const isAbortion = (thrown: unknown): boolean => (thrown as AbortionException | undefined)?.['~abort'] === true;
