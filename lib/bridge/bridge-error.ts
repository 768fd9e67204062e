import { printable } from '../support/text.js';
import type { Problem } from './transport.js';

/** A failure of a bridge, or of a listener behind it. */
export class BridgeError extends Error {
  /** The name of the class, which survives minification. */
  override name = 'BridgeError';
  /** What kind of failure it is. */
  readonly code: Problem['code'];

  /** @internal */
  constructor({ code, reason, cause }: Problem, type?: string) {
    // The far side chooses names and reasons, so they are cut to size.
    const subject = type === undefined ? 'bridge' : `bridging ${printable(type.slice(0, 200))}`;
    super(`${subject}: ${printable(reason.slice(0, 1000))}`, cause === undefined ? undefined : { cause });
    this.code = code;
  }
}
