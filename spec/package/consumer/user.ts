import { EventProvider, eventType } from 'rx-jeve';

const counted = eventType<number>('counted');

export function count(): void {
  using events = EventProvider.createDefault();
  using _handle = events.on(counted, ({ payload }) => payload.toFixed(), { signal: new AbortController().signal });
  // @ts-expect-error a wrong payload
  events.dispatch(counted('1'));
}
