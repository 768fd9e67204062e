import { application, useTestBed } from '../support/angular.js';
import { TestBed } from '@angular/core/testing';
import { expect } from 'chai';
import { dispatchSettled } from 'rx-jeve';
import { listen, pipeFrom } from 'rx-jeve/angular';
import { ignoreElements, pipe, tap } from 'rxjs';
import { ping } from '../support/fixtures.js';

function piped() {}

describe('the name of a listener in Angular', () => {
  useTestBed();

  async function nameAfter(start) {
    const { events } = application();
    TestBed.runInInjectionContext(start);
    return (await dispatchSettled(events, ping())).notifications[0].name;
  }

  it('may be piped', async () => {
    expect(await nameAfter(() => listen(ping, piped))).to.equal('piped');
  });

  it('is that of the caller for the result of RxJS’s pipe', async () => {
    function autosave() {
      pipeFrom(ping, pipe(tap(piped), ignoreElements()));
    }
    expect(await nameAfter(autosave)).to.include('autosave');
  });
});
