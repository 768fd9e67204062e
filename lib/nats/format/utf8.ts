const SLAB_BYTES = 16 * 1024;

const encoder = /* @__PURE__ */ new TextEncoder();
let slab = /* @__PURE__ */ new Uint8Array();
let used = 0;

/** The bytes of `text`. Short ones share a buffer, since making one for each would take a sixth of an event's time. */
export function toUtf8(text: string): Uint8Array {
  const atMost = text.length * 3;
  if (atMost > SLAB_BYTES / 4) return encoder.encode(text);
  if (used + atMost > slab.length) [slab, used] = [new Uint8Array(SLAB_BYTES), 0];
  const start = used;
  used += encoder.encodeInto(text, slab.subarray(start)).written;
  return slab.subarray(start, used);
}
