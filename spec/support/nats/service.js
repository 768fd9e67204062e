// One instance of a service, which a test drives and watches over IPC. It must end by itself once it has drained.
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from '@nats-io/transport-node';
import { EventProvider, eventType, ExceptionCallbacks } from 'rx-jeve';
import { bridge, originOf } from 'rx-jeve/bridge';
import { overJetStream, overNats } from 'rx-jeve/nats';

const {
  servers,
  client,
  prefix,
  maxPending,
  work = 0,
  fails,
  crashes,
  quiet,
  ...options
} = JSON.parse(process.argv[2]);
const say = (kind, value) => process.connected && process.send([kind, value]);
const sayHeap = () => (globalThis.gc(), say('heap', process.memoryUsage().heapUsed));
const order = eventType('order');

const connection = await connect({ servers, maxReconnectAttempts: -1, reconnectTimeWait: 50, ...client });
const transport = prefix ? overNats(connection, { prefix }) : overJetStream(connection, { stream: 'shop', ...options });
const events = EventProvider.createDefault();
const crossing = bridge(events, transport, { send: order, receive: prefix || options.group ? order : [], maxPending });
events.setExceptionCallback(() => {});
crossing.errors$.subscribe(({ message }) => say('errors', message));
crossing.status$.subscribe((status) => say('status', status));

let [count, isMended] = [0, false];
events.on(order, async (event) => {
  const { number } = event.payload;
  if (!originOf(event)) return;
  if (quiet) return void (++count % quiet === 0 && (sayHeap(), say('finished', count)));
  say('started', [number, originOf(event).attempt]);
  if (number === crashes) await sleep(50).then(() => process.kill(process.pid, 'SIGKILL'));
  if (work) await sleep(work);
  if (number === fails && !isMended) throw Object.assign(new RangeError('no such address'), { code: 'E_MAIL' });
  say('finished', number);
});

const failures = new Map();
async function send(number, text) {
  try {
    await events.dispatchAsync(order({ number, text }), { exceptionCallback: ExceptionCallbacks.failOnError });
    say('arrived', number);
  } catch (error) {
    const { code, message } = error.cause;
    // Once for each kind, since a test may provoke a great many.
    if (!failures.has(code)) say('failed', { code, message });
    failures.set(code, (failures.get(code) ?? 0) + 1);
  }
}

const COMMANDS = {
  /** Sends a hundred at a time, without waiting for them to arrive. */
  async send(from, to, { pause = 0, size = 0 } = {}) {
    for (let number = from; number < to; number++) {
      void send(number, 'x'.repeat(size));
      if (number % 100 === 99) await sleep(pause);
    }
    await sleep(0);
    sayHeap();
  },
  mend: () => (isMended = true),
  async drain() {
    await crossing.drain();
    await connection.close();
    process.disconnect();
  },
  async finish() {
    await events.whenIdle();
    process.send(['failed', Object.fromEntries(failures)], () => process.disconnect());
  },
};
process.on('message', ([command, ...args]) => COMMANDS[command](...args));
