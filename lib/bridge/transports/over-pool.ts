import { checkFunction, checkLimit, checkOptions, rejectArgument } from '../../support/check.js';
import { DEV } from '../../support/dev.js';
import { warnOfUnknownOptions } from '../../support/unknown-options.js';
import { OwningPool } from '../pool/owning-pool.js';
import { Pool } from '../pool/pool.js';
import type { OwnedWorker } from '../pool/supervisor.js';
import type { TransferOptions } from '../protocol/packet.js';
import type { Transport } from '../transport.js';
import { overPort, type Port } from './over-port.js';

/** Settings of a pool. */
type PoolOptions = TransferOptions & {
  /** How many events one worker has at once. The rest wait in order. Default: 1. */
  readonly maxInFlight?: number | undefined;
};

/** Settings of a pool that starts its own workers. */
type OwningPoolOptions = PoolOptions & {
  /** How many workers it keeps running. */
  readonly size: number;
  /** A worker that has had one event for this many milliseconds is terminated and replaced. Default: no limit. */
  readonly maxDuration?: number | undefined;
  /** Under `drain`, how many milliseconds a worker has to get idle and flush its pipelines. Default: 1,000. */
  readonly gracePeriod?: number | undefined;
};

/** A timer set for longer would fire at once. */
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

function checkDuration(milliseconds: number, option: string): number {
  const fitsTimer = milliseconds <= MAX_TIMEOUT_MS || milliseconds === Infinity;
  if (typeof milliseconds === 'number' && milliseconds > 0 && fitsTimer) return milliseconds;
  rejectArgument(option, milliseconds, 'milliseconds, above 0 and up to 24 days, or Infinity');
}

/**
 * Makes a transport that gives each event to the least busy of `size` workers, each of which has its own `overPort`.
 * The pool starts them with `create`, replaces one that ends, and terminates them when the bridge closes.
 * Under `drain` it first lets them finish.
 *
 * @throws `TypeError` if `size` is missing, or an option is of the wrong kind.
 * @example
 * bridge(events, overPool(() => new Worker(url), { size: 4, maxDuration: 30_000 }), { send: resizeRequested });
 */
export function overPool(create: () => OwnedWorker, options: OwningPoolOptions): Transport<unknown>;
/**
 * Makes a transport that gives each event to the least busy of your workers, each of which has its own `overPort`.
 * A worker's death fails only its own events, and the bridge closes with the last.
 *
 * @throws `TypeError` if the list is empty, or an option is of the wrong kind.
 * @example
 * bridge(events, overPool([new Worker(url), new Worker(url)]), { send: resizeRequested, receive: resized });
 */
export function overPool(ports: readonly Port[], options?: PoolOptions): Transport<unknown>;
export function overPool(
  ports: readonly Port[] | (() => OwnedWorker),
  options?: Partial<OwningPoolOptions>,
): Transport<unknown> {
  const { maxInFlight = 1, transfer, size, maxDuration = Infinity, gracePeriod = 1000 } = checkOptions(options);
  const settings = { transfer, maxInFlight: checkLimit(maxInFlight, 'maxInFlight') };
  if (transfer !== undefined) checkFunction(transfer, 'transfer');
  if (typeof ports !== 'function') {
    if (!Array.isArray(ports) || ports.length === 0)
      rejectArgument('ports', ports, 'a list of at least one worker or port, or a function that starts a worker');
    if (DEV) warnOfUnknownOptions(options, ['transfer', 'maxInFlight']);
    const transports = ports.map((port: Port) => overPort(port));
    return { connect: (endpoint) => new Pool(transports, endpoint, settings) };
  }

  if (DEV) warnOfUnknownOptions(options, ['size', 'maxDuration', 'gracePeriod', 'transfer', 'maxInFlight']);
  if (!Number.isSafeInteger(size) || size! < 1) rejectArgument('size', size, 'a whole number of workers, from 1');
  const owning = {
    ...settings,
    create: ports,
    maxDuration: checkDuration(maxDuration, 'maxDuration'),
    gracePeriod: checkDuration(gracePeriod, 'gracePeriod'),
  };
  return { connect: (endpoint) => new OwningPool(size!, endpoint, owning) };
}
