import { expect } from 'chai';
import { bundle } from '../../scripts/bundle.js';

describe('a browser bundle of the built package', () => {
  const usual = 'EventProvider, eventType';

  for (const [name, parts] of Object.entries({
    link: ['function link(', 'Traversal = class'],
    forgetReplay: ['function forgetReplay('],
    respond: ['function respond(', 'ResponderJob = class'],
    dispatchSettled: ['function dispatchSettled(', 'DeliveryTracker = class'],
    pipeEvents: ['function pipeEvents(', 'LateOutput = class'],
    dispatchEach: ['function dispatchEach(', 'rx-jeve/source'],
    drain: ['function drain('],
    request: ['function request(', 'RequestError = class'],
    eventGroup: ['function eventGroup('],
  })) {
    it(`holds ${name} only if that is imported`, () => {
      const [without, including] = [usual, `${usual}, ${name}`].map((names) =>
        bundle(`export { ${names} } from 'rx-jeve';`),
      );
      for (const part of parts) {
        expect([without.includes(part), including.includes(part)], part).to.deep.equal([false, true]);
      }
    });
  }

  it('holds no builder for createEventBus', () => {
    expect(bundle("export { createEventBus } from 'rx-jeve';")).to.not.include('useCustomProvider');
  });

  it('holds the scheduled engine for provideEventBus, and not for the default Angular bus', () => {
    const holdsEngine = (names) =>
      bundle(`export { ${names} } from 'rx-jeve/angular';`, { external: ['rxjs', '@angular/*'] }).includes(
        'ScheduledEngine = class',
      );
    expect(['provideEventBus', 'listen, respondTo, EVENT_PROVIDER'].map(holdsEngine)).to.deep.equal([true, false]);
  });

  it('of the Angular entry holds the checks for development only outside production', () => {
    const [production, development] = ['false', 'true'].map((ngDevMode) =>
      bundle("export { listen, respondTo } from 'rx-jeve/angular';", {
        external: ['rxjs', '@angular/*'],
        define: { ngDevMode },
        minify: true,
      }),
    );
    expect(development).to.include('being stable').and.include('captureStackTrace');
    expect(production).to.not.include('being stable').and.not.include('captureStackTrace');
  });

  for (const [entry, peers] of Object.entries({
    '': [],
    '/devtools': [],
    '/bridge': [],
    '/angular': ['@angular/core'],
    '/nats': ['@nats-io/jetstream', '@nats-io/nats-core'],
  })) {
    it(`of rx-jeve${entry} imports its own peers, and nothing from Node`, () => {
      const code = bundle(`export * from 'rx-jeve${entry}';`, {
        external: ['rxjs', '@angular/*', '@nats-io/*', 'node:*'],
      });
      const imported = [...code.matchAll(/(?:\bfrom |import ?\(?|require\()"([^"]+)"/g)].map(([, name]) => name);
      expect([...new Set(imported)]).to.have.members(['rxjs', ...peers]);
    });
  }
});
