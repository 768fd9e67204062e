// Two copies of the built package in one program.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { transformSync } from '@babel/core';
import { expect } from 'chai';
import * as rxjs from 'rxjs';
import { bundle } from '../../scripts/bundle.js';
import { root } from '../../scripts/packing.js';
import { importRelease, RELEASES } from '../../scripts/releases.js';
import { record } from '../support/fixtures.js';
import { closeAfter } from '../support/hooks.js';

const { version } = JSON.parse(readFileSync(`${root}package.json`));
const VERSIONS = { '619c558': '0.1.0', '46e4176': '0.1.0', bd6806f: '1.0.0' };
const nowhere = { connect: () => ({ send() {}, close() {} }) };
const ENTRIES = ['rx-jeve', 'rx-jeve/bridge', 'rx-jeve/devtools'];

/** Evaluates a new copy, after `edit` has changed its code. */
function loadCopy(edit = (code) => code, conditions = [], entries = ENTRIES) {
  const code = bundle(entries.map((name) => `export * from '${name}';`).join(''), { format: 'cjs', conditions });
  const module = { exports: {} };
  new Function('module', 'require', edit(code))(module, (name) => (name === 'rxjs' ? rxjs : createRequire(root)(name)));
  return module.exports;
}

const USES = {
  link: (api, events) => api.link(events, api.EventProvider.createDefault(), { bubble: true }),
  respond: (api, events) => api.respond(events, api.eventType('a'), () => {}),
  dispatchSettled: (api, events) => api.dispatchSettled(events, api.eventType('a')()),
  trace: (api, events) => api.trace(events),
  bridge: (api, events) => api.bridge(events, nowhere, { send: api.eventType('a') }),
};

describe('the functions of one release', () => {
  let current;
  before(async function () {
    // The first run in a checkout compiles each release.
    this.timeout(600_000);
    for (const release of RELEASES) await importRelease(release);
    current = loadCopy();
  });

  for (const release of RELEASES) {
    it(`refuse a provider of ${release} by name, and its own refuse ours`, async () => {
      const old = await importRelease(release);
      // Releases name each other from 1.0.0 on.
      const oldVersion = VERSIONS[release];
      const refusal =
        oldVersion === '0.1.0' ? 'must be' : `is of rx-jeve ${version}, and this function of ${oldVersion}`;
      for (const [name, use] of Object.entries(USES)) {
        expect(() => use(current, old.EventProvider.createDefault()), name).to.throw(
          TypeError,
          `is of rx-jeve ${oldVersion}, and this function of ${version}`,
        );
        if (old[name]) expect(() => use(old, current.EventProvider.createDefault()), name).to.throw(TypeError, refusal);
      }
    });
  }

  it('refuse a provider of a later release by name', () => {
    const later = loadCopy((code) => code.replace(`RELEASE = "${version}"`, 'RELEASE = "9.0.0"'));
    expect(() => USES.respond(current, later.EventProvider.createDefault())).to.throw('is of rx-jeve 9.0.0');
  });

  it('say that a mock is one', () => {
    for (const mock of [{ dispatch() {} }, new Proxy({}, { get: () => () => {} })]) {
      for (const use of Object.values(USES)) expect(() => use(current, mock)).to.throw(TypeError, 'is a mock');
    }
  });
});

describe('the full and the production build of this release, side by side', () => {
  let one, other;
  before(() => ([one, other] = [loadCopy(), loadCopy(undefined, ['production'])]));
  const create = ({ EventProvider }) => closeAfter(EventProvider.createDefault());

  it('start a responder that a listener of a replay event adds after that listener', () => {
    const [events, state, log] = [create(one), one.eventType('state', { replay: true }), []];
    events.on(state, () => {
      other.respond(events, state, () => void log.push('responder'));
      log.push('listener');
    });
    events.dispatch(state());
    expect(log).to.deep.equal(['listener', 'responder']);
  });

  it('count a cycle over a link together, and report it once', () => {
    const [parent, child, errors] = [create(one), create(other), []];
    const [ping, pong] = [one.eventType('ping'), other.eventType('pong')];
    other.link(child, parent, { inherit: ping, bubble: pong });
    for (const events of [parent, child]) events.setExceptionCallback(({ message }) => errors.push(message));
    child.on(ping, () => child.dispatch(pong()));
    parent.on(pong, () => parent.dispatch(ping()));
    parent.dispatch(ping());
    expect(errors).to.have.length(1);
    expect(errors[0]).to.include('ping → pong → ping exceeds maxCascadeDepth');
  });

  it('agree on the later of two replay events', () => {
    const [parent, child, state] = [create(one), create(other), one.eventType('state', { replay: true })];
    one.link(child, parent, { inherit: true, bubble: true });
    for (const value of [1, 2, 3]) parent.dispatch(state(value));
    child.dispatch(state(4));
    expect(record(parent.observe(state), ({ payload }) => payload)).to.deep.equal([4]);
  });

  it('give an event that two bridges send one id', () => {
    const [events, type, ids] = [create(one), one.eventType('a'), []];
    const connect = (endpoint) => (endpoint.open(), { send: ({ id }) => void ids.push(id), close() {} });
    for (const { bridge } of [one, other]) bridge(events, { connect }, { send: type });
    events.dispatch(type());
    expect(ids).to.deep.equal([ids[0], ids[0]]);
  });
});

describe("after Babel's transform of computed keys", () => {
  it('an event type has its name', () => {
    const plugins = ['@babel/plugin-transform-computed-properties'];
    const { eventType } = loadCopy((code) => transformSync(code, { plugins, compact: true }).code, [], ['rx-jeve']);
    expect(eventType('saved').name).to.equal('saved');
  });
});
