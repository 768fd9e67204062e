import { DEV } from './dev.js';

const KEYWORDS =
  /^(break|case|catch|class|const|continue|default|delete|do|else|export|finally|for|function|if|import|in|new|return|switch|throw|try|var|void|while|with)($|\/)/;

/** A user's text on one line, with no character that a terminal would obey. */
export const printable = (text: string): string =>
  text.replace(/\p{Cc}/gu, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** The name of an event type or a listener class, for a message. */
export const nameOf = ({ name }: { readonly name: string }): string => printable(name) || '""';

/** How code would refer to it: `cart.added` for a member of a group, and `type` if its name is no identifier. */
export function codeFor({ name }: { readonly name: string }): string {
  return /^[A-Za-z_$][\w$]*(\/[A-Za-z_$][\w$]*)?$/.test(name) && !KEYWORDS.test(name) ? name.replace('/', '.') : 'type';
}

/** Says what a wrong argument is, without running any code of its own. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return `the string "${printable(value)}"`;
  if (typeof value !== 'object' && typeof value !== 'function') return `${(value as number | undefined)?.toString()}`;
  if (value === null) return 'null';
  if (DEV && '~listener' in value) {
    return `the ${typeof value === 'function' ? 'event type' : 'listener class'} ${nameOf(value as never)}`;
  }
  return typeof value === 'function' ? 'a function' : Array.isArray(value) ? 'an array' : 'an object';
}
