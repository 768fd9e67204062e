import type { Engine } from '../core/delivery/engine.js';
import type { BridgeError } from './bridge-error.js';
import type { Identity } from './identity.js';
import type { Outbox } from './sending/outbox.js';
import type { BridgeSettings } from './settings.js';

/** What the listener and the inbox of one bridge both work with. */
export interface BridgeParts {
  readonly engine: Engine;
  readonly settings: BridgeSettings;
  readonly identity: Identity;
  readonly outbox: Outbox;
  readonly bridgeId: string;
  /** Puts an error on `errors$`. */
  readonly report: (error: BridgeError) => void;
}
