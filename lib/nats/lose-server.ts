import type { Endpoint } from '../bridge/index.js';

/** Closes a bridge that can no longer use its server, so that later events fail. An endpoint of the user's may lack that way. */
export function loseServer(endpoint: Endpoint, reason: string, cause?: unknown): void {
  (endpoint.lose ?? endpoint.fail ?? endpoint.end).call(endpoint, reason, cause);
}
