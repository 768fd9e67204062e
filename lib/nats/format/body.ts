import { warn } from '../../support/log.js';
import { describe, printable } from '../../support/text.js';
import { MAX_DEPTH } from './json.js';

// The bytes of a message, or of its data, as the value that they stand for.

const utf8 = /* @__PURE__ */ new TextDecoder('utf-8', { fatal: true });

/** The types that have been warned of. */
const rounded = new Set<string>();

function decodeText(bytes: Uint8Array, charset = 'utf-8'): string {
  let decoder = utf8;
  let problem = `its text is not valid in its charset ${describe(charset)}`;
  try {
    if (charset !== 'utf-8') decoder = new TextDecoder(charset, { fatal: true });
  } catch {
    // Most charsets agree with UTF-8 about plain text.
    problem = `its charset ${describe(charset)} is unknown here`;
  }
  try {
    return decoder.decode(bytes);
  } catch (cause) {
    throw new TypeError(problem, { cause });
  }
}

const charsetOf = (mediaType: string | undefined): string | undefined =>
  mediaType && /;\s*charset\s*=\s*"?([^";\s]+)/i.exec(mediaType)?.[1]?.toLowerCase();

/** JSON is UTF-8 by its standard, so a charset counts only where that fails. */
function readJson(bytes: Uint8Array, mediaType: string | undefined): [value: unknown, text: string] {
  const read = (text: string): [unknown, string] => [JSON.parse(text), text];
  try {
    return read(utf8.decode(bytes));
  } catch (cause) {
    const charset = charsetOf(mediaType);
    if (!charset || charset === 'utf-8') throw new TypeError('it is not valid JSON in UTF-8', { cause });
    const text = decodeText(bytes, charset);
    try {
      return read(text);
    } catch (cause) {
      throw new TypeError(`it is not valid JSON in ${describe(charset)}`, { cause });
    }
  }
}

/** The path to a whole number that `text` spells otherwise. It looks no deeper than a payload may be. */
function findRounded(value: unknown, text: string, depth = 0): string[] | undefined {
  if (typeof value === 'number') return Math.abs(value) >= 2 ** 53 && !text.includes(`${value}`) ? [] : undefined;
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return undefined;
  for (const [key, part] of Object.entries(value)) {
    const path = findRounded(part, text, depth + 1);
    if (path) return [key, ...path];
  }
  return undefined;
}

/**
 * Parses JSON, and warns once for each type of a number that loses digits.
 *
 * @param payloadOf - Finds the payload in the result, if that is more.
 */
export function parseJson(
  bytes: Uint8Array,
  mediaType: string | undefined,
  type: string,
  payloadOf = (value: unknown): unknown => value,
): unknown {
  const [value, text] = readJson(bytes, mediaType);
  const path = !rounded.has(type) && /\d{16}/.test(text) && findRounded(payloadOf(value), text);
  if (path) {
    rounded.add(type);
    const where = printable(['payload', ...path].join('.').slice(0, 200));
    warn(
      `in ${printable(type)}, ${where} is too large for a JavaScript number, and was rounded.`,
      'Send it as a string.',
    );
  }
  return value;
}

/** The payload in a body of the given media type: parsed JSON, text, or else the bytes. */
export function readBody(bytes: Uint8Array, mediaType: unknown, type: string): unknown {
  if (typeof mediaType !== 'string') return bytes;
  if (/^[^;]*[/+]json\s*(;|$)/i.test(mediaType)) return parseJson(bytes, mediaType, type);
  return /^text\//i.test(mediaType) ? decodeText(bytes, charsetOf(mediaType)) : bytes;
}
