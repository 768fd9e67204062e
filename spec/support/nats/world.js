import { fork } from 'node:child_process';
import { once } from 'node:events';
import { jetstreamManager } from '@nats-io/jetstream';
import { connect } from '@nats-io/transport-node';
import { PriorityListenerStore, SynchronousEventProvider } from 'rx-jeve';
import { bridge } from 'rx-jeve/bridge';
import { startServer } from '../../../scripts/nats-server.js';

export const PATIENT = { maxReconnectAttempts: -1, reconnectTimeWait: 50, reconnectJitter: 1 };

/** A server on which the user `app` has these permissions, and a connection without a name may do anything. */
export const allowing = (permissions) => ({
  settings: `no_auth_user: admin
    authorization { users: [
      { user: admin, password: test }, { user: app, password: test, permissions: ${JSON.stringify(permissions)} }
    ] }`,
});

/** Gives each test of a suite a server of its own, and cleans up all that the test has started. */
export function useWorld(defaults) {
  const cleanUps = [];
  const world = {
    /** Starts the server, and a connection for the test to look and meddle with. */
    async start(options) {
      world.server = await startServer(options);
      cleanUps.push(world.server.stop);
      world.connection = await world.connect();
      world.manager = await jetstreamManager(world.connection, { checkAPI: false });
    },

    /** Starts one more server. */
    async add(options) {
      const server = await startServer(options);
      cleanUps.push(server.stop);
      return server;
    },

    async connect(options) {
      const connection = await connect({ servers: world.server.servers, ...PATIENT, ...options });
      cleanUps.push(() => connection.close());
      return connection;
    },

    /** A provider in this process, bridged over `transport`, with all that has gone wrong on it. */
    join(transport, options) {
      const [failures, errors, statuses] = [[], [], []];
      const events = new SynchronousEventProvider(new PriorityListenerStore());
      events.setExceptionCallback((error) => failures.push(error));
      const crossing = bridge(events, transport, options);
      crossing.errors$.subscribe((error) => errors.push(error));
      crossing.status$.subscribe((status) => statuses.push(status));
      cleanUps.push(() => events.close());
      return { events, crossing, failures, errors, statuses };
    },

    /** The same with a listener, which notes each payload in `heard`, and then does `work`. */
    joinListening(transport, options, work = () => {}, listenOptions) {
      const side = world.join(transport, options);
      const heard = [];
      const listening = side.events.on(
        options.receive,
        (...args) => (heard.push(args[0].payload), work(...args)),
        listenOptions,
      );
      return { ...side, heard, listening };
    },

    /** Closes a bus or a port when the check ends. */
    closeAfter(closable) {
      cleanUps.push(() => closable.close());
      return closable;
    },

    /** Runs a `script` of this folder in a process of its own, and resolves when its bridge is open. */
    async spawn({ script = 'service.js', ...settings } = {}, execArgv = []) {
      const args = [JSON.stringify({ servers: world.server.servers, ...settings })];
      const child = fork(new URL(script, import.meta.url), args, { execArgv: ['--expose-gc', ...execArgv] });
      const said = {
        started: [],
        aborted: [],
        finished: [],
        arrived: [],
        failed: [],
        errors: [],
        heap: [],
        status: [],
      };
      const exited = once(child, 'close').then(([code]) => code);
      child.on('message', ([kind, value]) => said[kind].push(value));
      const kill = () => (child.kill('SIGKILL'), exited);
      cleanUps.push(kill);
      await Promise.race([
        new Promise((resolve) => child.on('message', ([, value]) => value === 'open' && resolve())),
        exited.then((code) => Promise.reject(new Error(`the service exited with ${code}`))),
      ]);
      return { ...said, exited, kill, signal: (name) => child.kill(name), tell: (...command) => child.send(command) };
    },

    /** Every message in a stream. */
    async stored(stream) {
      const { messages } = (await world.manager.streams.info(stream)).state;
      const all = [];
      if (messages === 0) return all;
      const consumer = await world.manager.jetstream().consumers.get(stream);
      for await (const message of await consumer.consume()) if (all.push(message) === messages) break;
      return all;
    },

    /** Whether a consumer has nothing left to deliver or to wait for. */
    async isDone(stream, consumer) {
      const info = await world.manager.consumers.info(stream, consumer);
      return info.num_pending + info.num_ack_pending === 0;
    },
  };
  if (defaults !== null) beforeEach(() => world.start(defaults));
  afterEach(async () => {
    for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
  });
  return world;
}
