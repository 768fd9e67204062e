/** A dispatch was refused because it would pass a limit. Events accepted before it are still delivered. */
export class DispatchLimitError extends RangeError {
  override name = 'DispatchLimitError';
}
