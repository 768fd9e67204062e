import { noop, Observable } from 'rxjs';
import { emit } from '../delivery/calling/call-stack.js';
import type { Engine } from '../delivery/engine.js';
import type { BusEvent } from '../events/bus-event.js';
import { isListenerClass, type ListenerClass } from '../events/listener-class.js';
import { withInfo } from '../events/listener-info.js';
import { isSelection } from '../events/selection.js';
import { checkOptions, parameterFor, rejectArgument } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { Warning } from '../../support/log.js';
import { warnOfMisspeltOptions } from '../../support/unknown-options.js';
import type { ListenOptions } from './listen-options.js';
import { hasOwnAdd, typesToHear } from './on.js';
import { Once } from './once.js';
import { checkStore, type Handler, register } from './register.js';

/** The prototype of a one-method listener: a function target may call any other method, to no effect. */
const OTHER_METHODS = /* @__PURE__ */ new Proxy<Record<string | symbol, unknown>>(
  {},
  {
    get: (plain, name) => plain[name] ?? (typeof name === 'string' && name !== 'then' ? noop : undefined),
  },
);

const NAME = 'observe';

/** The events of a selection, or those sent to one method of a listener class. */
export function observe(engine: Engine, subject: unknown, second: unknown, third: unknown): Observable<BusEvent> {
  if (isSelection(subject) || !isListenerClass(subject)) {
    const types = typesToHear(engine, subject, 'the type or listenerClass given to observe');
    return listenWith(engine, types, second, (handler) => handler);
  }
  if (typeof second !== 'string') {
    rejectArgument(parameterFor('method', subject), second, 'the name of the method to observe');
  }
  checkStore(engine, subject);
  return listenWith(engine, [subject], third, (handler, once) =>
    withInfo(
      { __proto__: OTHER_METHODS, [second]: handler },
      { name: NAME, hears: (target) => !once?.spent && (typeof target !== 'string' || target === second) },
    ),
  );
}

function listenWith(
  engine: Engine,
  types: readonly ListenerClass[],
  options: unknown,
  listenerFor: (handler: Handler, once: Once | undefined) => object,
): Observable<BusEvent> {
  const settings = checkOptions(options as ListenOptions | undefined, types[0]);
  if (DEV) warnOfMisspeltOptions(settings, ['once', 'signal', 'priority'], types[0]);
  if (DEV && 'filter' in settings && !hasOwnAdd(engine.source)) warnOfFilter(types[0]!);
  return new Observable((subscriber) => {
    const once = settings.once ? new Once() : undefined;
    const tell = withInfo<Handler>((event) => emit(subscriber, event), { name: NAME, isPassing: true });
    register(engine, types, listenerFor(once?.wrap(tell, 'tell first') ?? tell, once), settings, (handle) => {
      once?.attach(handle);
      handle.add(() => subscriber.complete());
      subscriber.add(handle);
    });
  });
}

const ignoredFilter = /* @__PURE__ */ new Warning();

function warnOfFilter(type: ListenerClass): void {
  ignoredFilter.once(
    type,
    `${parameterFor('the option filter', type)} is ignored by observe.`,
    "Use RxJS's filter operator.",
  );
}
