// A page that doubles each number it is asked for, over NATS.
import { wsconnect } from '@nats-io/nats-core';
import { EventProvider, eventType } from 'rx-jeve';
import { bridge } from 'rx-jeve/bridge';
import { overNats } from 'rx-jeve/nats';

const [asked, answered] = [eventType('asked'), eventType('answered')];
const servers = new URLSearchParams(location.search).get('server');
const connection = await wsconnect({ servers, maxReconnectAttempts: -1, reconnectTimeWait: 50 });
const events = EventProvider.createDefault();
events.on(asked, ({ payload }) => events.dispatch(answered(payload * 2)));
bridge(events, overNats(connection, { prefix: 'page' }), { receive: asked, send: answered }).status$.subscribe(
  (status) => (document.body.textContent = status),
);
