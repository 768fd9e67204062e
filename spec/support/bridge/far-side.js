// The far side of every transport's specs. It runs wherever they put it, so it uses nothing of Node or the DOM.
import { EventProvider, eventType } from 'rx-jeve';
import { bridge, originOf } from 'rx-jeve/bridge';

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
export const unwanted = eventType('unwanted');

/** Replies to what it hears. A request may also name something to `do`, of `actions` or those below. */
export function serve(transport, actions) {
  const events = EventProvider.createDefault();
  events.setExceptionCallback(() => {});
  const crossing = bridge(events, transport, { receive: [request, checked, shared, state], send: [reply, shared] });
  crossing.errors$.subscribe(({ code, message }) => events.dispatch(reply({ code, message })));

  const ACTIONS = {
    echo: ({ payload }) => events.dispatch(reply(payload.value)),
    origin: (event) => events.dispatch(reply(originOf(event))),
    share: ({ payload }) => events.dispatch(shared(payload.value)),
    handle: (event) => sleep(20).then(() => (event.handled = true)),
    fail: () => Promise.reject(Object.assign(new RangeError('secret'), { code: 'E_FAR' })),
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
  return { events, crossing };
}
