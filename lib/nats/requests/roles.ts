import type { Endpoint } from '../../bridge/index.js';
import { reject } from '../../support/check.js';
import { shared } from '../../support/shared.js';

/** What one open bridge does with some subjects. */
interface Role {
  readonly kind: 'calls' | 'serves';
  readonly subjects: readonly string[];
}

const rolesByProvider = /* @__PURE__ */ shared('request roles', () => new WeakMap<object, Set<Role>>());

function rolesOf(endpoint: Endpoint): Set<Role> {
  const provider = endpoint['~provider'] ?? endpoint;
  const roles = rolesByProvider.get(provider) ?? new Set();
  rolesByProvider.set(provider, roles);
  return roles;
}

/** Throws if a bridge's bus would both call and serve a subject: each question would then run there and on another instance. */
export function checkRole(endpoint: Endpoint, role: Role): Role {
  const { kind, subjects } = role;
  if (subjects.length === 0) {
    const [transport, option] = kind === 'calls' ? ['overNatsRequests', 'send'] : ['overNatsReplies', 'receive'];
    reject(`a bridge ${transport} has no questions to carry.`, `List their types in the option ${option}.`);
  }
  const opposed = [...rolesOf(endpoint)].flatMap((other) => (other.kind === kind ? [] : other.subjects));
  const conflict = subjects.find((subject) => opposed.includes(subject));
  if (conflict) {
    reject(
      `this bus would both call and serve ${conflict}, so its questions would run twice.`,
      'Its own responder answers it without a bridge. To ask any instance, call from a second bus.',
    );
  }
  return role;
}

/** Notes a role until the result is called. It is the last step of connecting, since nothing closes a connection that throws. */
export function takeRole(endpoint: Endpoint, role: Role): () => void {
  const roles = rolesOf(endpoint).add(role);
  return () => roles.delete(role);
}
