import type { PayloadEvent } from '../../index.js';
import { withAdvice } from '../../support/dev.js';
import { cloneWith, NOT_PLAIN, plainCopy } from '../wire/snapshot.js';
import type { Endpoint, Envelope } from '../transport.js';

/** Settings of a transport that can move buffers. */
export type TransferOptions = {
  /** Names the buffers or ports in an event that are to be moved instead of copied. */
  readonly transfer?: ((event: PayloadEvent) => readonly object[]) | undefined;
};

/** An event as it waits for a port. */
export interface Packet {
  readonly envelope: Envelope;
  /** Present if the payload is more than plain data. It then travels alone, so that it can fail alone. */
  readonly transfer?: readonly object[];
  /** Its number in the session that has sent it. */
  number?: number;
  /** Set if its sender has to know when far work that runs on after a cancellation has ended. */
  awaitsEnd?: true;
}

/** Some platforms move a buffer that is gone already as an empty one. */
function isDetached(item: object): boolean {
  try {
    if (item instanceof ArrayBuffer && item.byteLength === 0) new Uint8Array(item);
    return false;
  } catch {
    return true;
  }
}

/** Captures an event. A large payload that `isSentNow` needs no copy, since the port makes one. */
export function pack(
  envelope: Envelope,
  moved: readonly object[],
  isSentNow: boolean | undefined,
  endpoint: Endpoint,
): Packet {
  if (moved.some(isDetached)) {
    const reason = withAdvice(
      'a buffer that transfer names has been moved already.',
      'Only one bridge can move it, so put that one last.',
    );
    endpoint.report({ code: 'unsendable', reason }, envelope.type);
    throw new TypeError(reason);
  }
  const plain = moved.length === 0 ? plainCopy(envelope.payload) : NOT_PLAIN;
  if (plain !== NOT_PLAIN) return { envelope: { ...envelope, payload: plain } };
  if (isSentNow) return { envelope, transfer: moved };
  // The list is cloned too, so that it names the buffers that the clone has taken over.
  const [payload, transfer] = cloneWith(envelope.payload, (value) =>
    structuredClone([value, moved] as const, { transfer: moved as Transferable[] }),
  );
  return { envelope: { ...envelope, payload }, transfer };
}
