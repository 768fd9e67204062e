// The far side of every transport's specs. It runs wherever they put it, so it uses nothing of Node or the DOM.
import { EventProvider, eventType, respond } from 'rx-jeve';
import { bridge, originOf } from 'rx-jeve/bridge';
import { concat, ignoreElements, of, take } from 'rxjs';

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Takes as many milliseconds as it is given, and refuses all else. */
const slowSchema = {
  '~standard': {
    validate: (value) =>
      typeof value === 'number' ? sleep(value).then(() => ({ value })) : { issues: [{ message: 'no number' }] },
  },
};

export const request = eventType('request');
export const reply = eventType('reply');
export const checked = eventType('checked', { schema: slowSchema });
export const shared = eventType('shared');
export const state = eventType('state', { replay: true });
export const asked = eventType('asked');
export const probed = eventType('probed');
export const result = eventType('result', { schema: slowSchema });
export const submitted = eventType('submitted');
export const unheard = eventType('unheard');
export const unwanted = eventType('unwanted');

/** Replies to what it hears. A request may also name something to `do`, of `actions` or those below. */
export function serve(transport, actions) {
  const events = EventProvider.createDefault();
  events.setExceptionCallback(() => {});
  let restored;
  const restore = (metadata, run) => ((restored = metadata), run());
  const receive = [request, checked, shared, state, asked, probed, submitted, unheard];
  const crossing = bridge(events, transport, { receive, send: [reply, shared, result], metadata: { restore } });
  crossing.errors$.subscribe(({ code, message }) => events.dispatch(reply({ code, message })));

  const cause = new TypeError('deeper', { cause: { status: 503 } });
  const ACTIONS = {
    echo: ({ payload }) => events.dispatch(reply(payload.value)),
    origin: (event) => events.dispatch(reply(originOf(event))),
    share: ({ payload }) => events.dispatch(shared(payload.value)),
    handle: (event) => sleep(20).then(() => (event.handled = true)),
    fail: () => Promise.reject(Object.assign(new RangeError('secret', { cause }), { code: 'E_FAR' })),
    metadata: (event) => events.dispatch(reply([restored, originOf(event).metadata ?? null])),
    slow: ({ payload }) => sleep(payload.value).then(() => events.dispatch(reply(`first ${payload.value}`))),
    reject: ({ payload }) => Promise.reject(payload.value),
    drain: () => void crossing.drain(),
    hang: () => new Promise(() => {}),
    spin({ payload }) {
      for (const end = Date.now() + payload.value; Date.now() < end;);
    },
    close: () => void sleep(20).then(() => crossing.unsubscribe()),
    ...actions,
  };
  events.on(request, (event) => ACTIONS[event.payload.do](event));
  events.on(request, ({ payload }) => payload.do === 'fail' && Promise.reject(new Error('a second failure')));
  events.on([checked, shared, state], ({ type, payload }) => events.dispatch(reply(`${type} ${payload}`)));
  events.on(
    request,
    ({ payload }) => void (payload.do === 'slow' && events.dispatch(reply(`second ${payload.value}`))),
  );
  respond(events, asked, ({ payload }, signal) => {
    if (payload !== 'never') return [reply(`${payload} 1`), reply(`${payload} 2`)];
    events.dispatch(reply('started'));
    return new Promise(() => signal.addEventListener('abort', () => events.dispatch(reply('aborted'))));
  });
  const PROBES = {
    result: (value) => result(value),
    slowly: (value) => sleep(value).then(() => reply(value)),
    uncloneable: () => result(() => {}),
    // Ends only when the other side has reacted to its progress.
    progress: () => concat(of(reply('progress')), events.observe(shared).pipe(take(1), ignoreElements())),
    veto: (_, event) => ((event.handled = true), reply('vetoed')),
  };
  respond(events, probed, (event) => PROBES[event.payload.do](event.payload.value, event));
  events.on(submitted, ({ payload }) => sleep(payload), { concurrency: 'exhaust' });
  return { events, crossing };
}
