import type { JetStreamClient } from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/nats-core';
import type { Endpoint } from '../../bridge/index.js';
import type { ConnectionStatus } from '../connection-status.js';
import type { Pacer } from '../pacer.js';
import type { JetStreamSettings } from './settings.js';

/** What all parts of one bridge's use of a stream work with. */
export interface Context {
  readonly connection: NatsConnection;
  readonly client: JetStreamClient;
  readonly status: ConnectionStatus;
  readonly endpoint: Endpoint;
  readonly settings: JetStreamSettings;
  readonly pacer: Pacer;
}
