import type { Subscription } from 'rxjs';
import { engineOf } from '../core/delivery/engine-of.js';
import type { Dispatcher } from '../index.js';
import { checkFlag, checkLimit, checkOptions } from '../support/check.js';
import { DEV } from '../support/dev.js';
import { warnOfUnknownOptions } from '../support/unknown-options.js';
import { ConsoleView } from './console-view.js';
import { LeakDetector } from './leak-detector.js';
import { NamesakeDetector } from './namesakes.js';
import { connectRedux } from './redux-view.js';
import { drawOnTimeline } from './timeline-view.js';
import { notesOf } from './tracer.js';

/** Where `inspect` shows what happens. */
export interface InspectOptions {
  /** As a tree in the console. It is the default unless `redux` or `timeline` is chosen. */
  readonly console?: boolean | undefined;
  /** In the Redux DevTools extension, if it is there. */
  readonly redux?: boolean | undefined;
  /** As tracks in Chrome's performance panel. */
  readonly timeline?: boolean | undefined;
  /** Warns once of each class that has more listeners than this. Default: 100. */
  readonly maxListeners?: number | undefined;
}

/**
 * Shows each dispatch on `provider`, with its listeners and what they caused, until the `Subscription` ends.
 *
 * @example
 * inspect(events, { console: true, redux: true });
 */
export function inspect(provider: Dispatcher, options?: InspectOptions): Subscription {
  const engine = engineOf(provider);
  const settings = checkOptions(options);
  if (DEV) warnOfUnknownOptions(settings, ['console', 'redux', 'timeline', 'maxListeners']);
  const redux = checkFlag(settings.redux, 'redux');
  const timeline = checkFlag(settings.timeline, 'timeline');
  const toConsole = checkFlag(settings.console, 'console') ?? !(redux || timeline);
  const leaks = new LeakDetector(checkLimit(settings.maxListeners ?? 100, 'maxListeners'));
  const namesakes = new NamesakeDetector(engine);
  const consoleView = toConsole ? new ConsoleView() : undefined;
  const sendToRedux = redux ? connectRedux() : undefined;

  const subscription = notesOf(engine).subscribe((note) => {
    consoleView?.next(note);
    if (note.kind !== 'over') return;
    const { span, record } = note;
    sendToRedux?.(record, span.tracker.linked);
    if (span.tracker.linked === 0) namesakes.check(record);
    if (timeline) drawOnTimeline(span, record);
    // For a store that does not tell of its registrations, and for those made before.
    leaks.check(record.event.listenerClass, record.notifications.length);
  });
  subscription.add(leaks.watch(engine));
  subscription.add(() => consoleView?.endPeriod());
  return subscription;
}
