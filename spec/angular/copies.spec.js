import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { EVENT_PROVIDER } from 'rx-jeve/angular';
import sinon from 'sinon';
import { application, useTestBed } from '../support/angular.js';
import { createRequire } from 'node:module';
import * as angular from '@angular/core';
import * as rxjs from 'rxjs';
import { bundle } from '../../scripts/bundle.js';
import { ping } from '../support/fixtures.js';

/** A copy of the Angular entry, as a remote has under Module Federation. */
function loadRemote(core = angular) {
  const code = bundle("export * from 'rx-jeve/angular';", { format: 'cjs', external: ['rxjs', '@angular/core'] });
  const module = { exports: {} };
  const modules = { rxjs, '@angular/core': core };
  new Function('module', 'require', code)(module, (name) => modules[name] ?? createRequire(import.meta.url)(name));
  return module.exports;
}

describe('a second copy of rx-jeve/angular', () => {
  useTestBed();

  it("listens on the shell's bus", () => {
    const [{ events }, heard] = [application(), sinon.spy()];
    TestBed.runInInjectionContext(() => loadRemote().listen(ping, heard));
    events.dispatch(ping());
    expect(heard.callCount).to.equal(1);
  });

  it('has a token of its own if it has an Angular of its own', () => {
    const { EVENT_PROVIDER: token } = loadRemote({ ...angular, InjectionToken: class {} });
    expect(token).to.not.equal(EVENT_PROVIDER);
  });
});
