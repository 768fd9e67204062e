import { type Advice, withAdvice } from './dev.js';

/** The console reads `%` in its first argument as a placeholder, which would swallow the error behind it. */
function write(level: 'error' | 'warn', message: string, details: unknown[]): void {
  const text = `rx-jeve: ${message}`;
  try {
    if (details.length > 0) console[level](text.replaceAll('%', '%%'), ...details);
    else console[level]('%s', text);
  } catch {
    // Test set-ups make the console throw. That must not end a flush or reach a shared scheduler.
  }
}

/** Writes an error that has nowhere else to go. */
export const log = (message: string, error: unknown, ...more: unknown[]): void =>
  write('error', message, [error, ...more]);

/** Points out a likely mistake. */
export const warn = (message: string, advice?: Advice): void => write('warn', withAdvice(message, advice), []);

/** Points out one kind of mistake, once for each thing that it is made with. */
export class Warning {
  readonly #given = new WeakSet<object>();

  /** Warns, unless it has warned about `subject` before. */
  once(subject: object, message: string, advice?: Advice): void {
    if (this.#given.has(subject)) return;
    this.#given.add(subject);
    warn(message, advice);
  }
}
