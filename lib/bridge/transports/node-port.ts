import { isSealed } from '../protocol/messages.js';
import { type PortAdapter, type PortEvents, tellOfEnd } from '../protocol/port-adapter.js';

/** A `Worker` or a `MessagePort` of Node, or a port of Electron's main process. */
export interface NodePort {
  on(type: string, listener: (value: unknown) => void): unknown;
  off(type: string, listener: (value: unknown) => void): unknown;
  listenerCount?(type: string): number;
  start?(): void;
  ref?(): void;
  unref?(): void;
  readonly threadId?: number;
}

interface Output {
  readonly writableLength?: number;
  write(text: string, written: () => void): unknown;
}

type Process = Partial<Pick<NodePort, 'on' | 'off'> & Record<'stdout' | 'stderr', Output>>;

/** All connections share one listener of the process, which would warn of more than ten. */
const open = new Set<PortEvents>();
const tellOfExit = (): void => open.forEach((events) => events.exiting());

function watchExit(events: PortEvents): () => void {
  const { process } = globalThis as { process?: Process };
  if (open.add(events).size === 1) process?.on?.('exit', tellOfExit);
  return () => {
    open.delete(events);
    if (open.size === 0) process?.off?.('exit', tellOfExit);
  };
}

/** A worker's output waits in it until the parent has taken what came before, and `terminate()` discards it. */
function flushOutput(): Promise<unknown> {
  const { process } = globalThis as { process?: Process };
  const waiting = [process?.stdout, process?.stderr].filter((output) => output?.writableLength);
  return Promise.all(waiting.map((output) => new Promise<void>((written) => output!.write('', written))));
}

/** Electron wraps a message as `{ data, ports }`. */
function unwrap(value: unknown): unknown {
  const { data, ports } = Object(value) as Partial<MessageEvent<unknown>>;
  return Array.isArray(ports) && !isSealed(value) ? data : value;
}

/** Node says when a thread or a port is gone, after its last messages. */
export function adaptNodePort(port: NodePort): Pick<PortAdapter, 'listen' | 'keepAlive' | 'flushOutput'> {
  let isUnreferenced = false;
  return {
    listen(events) {
      let crash: { readonly error: unknown } | undefined;
      const gone = (): void => tellOfEnd(events, crash);
      // In a microtask, behind the acknowledgements that came last.
      const end = (): void => void Promise.resolve().then(gone);
      // A worker's last messages may follow its `error`, but never its `exit`.
      const error = (thrown: unknown): void => {
        crash ??= { error: thrown };
        if (port.threadId === undefined) end();
      };
      const message = (value: unknown): void => events.hear(unwrap(value));
      const listeners = Object.entries({ message, exit: end, close: end, error });
      const stopWatching = watchExit(events);
      for (const [type, listener] of listeners) port.on(type, listener);
      port.start?.();
      if (port.threadId === -1) gone();
      return () => {
        stopWatching();
        for (const [type, listener] of listeners) port.off(type, listener);
      };
    },
    flushOutput,
    keepAlive(keeps) {
      // A worker is the user's to hold on to, and so is a port that has other listeners.
      const isOurs = port.threadId === undefined && port.listenerCount?.('message') === 1;
      if (keeps && isUnreferenced) port.ref?.();
      isUnreferenced = !keeps && isOurs;
      if (isUnreferenced) port.unref?.();
    },
  };
}
