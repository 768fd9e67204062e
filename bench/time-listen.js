// Usage: time-listen.js <scenario title> <contender>. Prints the nanoseconds for one event that OnPush components hear.
import '@angular/compiler';
import {
  ChangeDetectionStrategy,
  ChangeDetectorRef,
  Component,
  enableProdMode,
  inject,
  NgZone,
  provideZoneChangeDetection,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { BrowserTestingModule, platformBrowserTesting } from '@angular/platform-browser/testing';
import { Window } from 'happy-dom';
import { eventType } from 'rx-jeve';
import { EVENT_PROVIDER, listen } from 'rx-jeve/angular';
import { Subject } from 'rxjs';
import { SCENARIOS } from './scenarios.js';
import { timeOf } from './timing.js';
import { BATCH, checkArrivals, createListener, NAMES } from './workload.js';

const [title, contender] = process.argv.slice(2);
const { listeners, hasZone } = SCENARIOS.find((candidate) => candidate.title === title);

enableProdMode();
const window = new Window();
Object.assign(globalThis, { document: window.document, Node: window.Node });
TestBed.initTestEnvironment(BrowserTestingModule, platformBrowserTesting());
if (hasZone) {
  await import('zone.js');
  TestBed.configureTestingModule({ providers: [provideZoneChangeDetection()] });
}

function withListen() {
  const types = NAMES.map((name) => eventType(name));
  const events = TestBed.inject(EVENT_PROVIDER);
  return {
    hear: (index) => listen(types[index], createListener('payload')),
    send: (value) => events.dispatch(types[value & 3](value)),
  };
}

function withSubjects(marks) {
  const subjects = NAMES.map(() => new Subject());
  const marking = (listener, view) => (event) => {
    listener(event);
    view.markForCheck();
  };
  return {
    hear(index) {
      const listener = createListener('value');
      subjects[index].subscribe(marks ? marking(listener, inject(ChangeDetectorRef)) : listener);
    },
    send: (value) => subjects[value & 3].next({ value }),
  };
}

const { hear, send } = contender.includes('listen') ? withListen() : withSubjects(contender.includes('markForCheck'));
const Card = Component({ selector: 'bench-card', template: '', changeDetection: ChangeDetectionStrategy.OnPush })(
  class {
    constructor() {
      for (const index of NAMES.keys()) hear(index);
    }
  },
);
const Page = Component({ imports: [Card], template: '<bench-card />'.repeat(listeners) })(class {});
await TestBed.createComponent(Page).whenStable();

let batches = 0;
function sendBatch() {
  batches++;
  for (let value = 0; value < BATCH; value++) send(value);
}
// With zone.js a batch runs inside the zone, as the handler of a click does.
const zone = TestBed.inject(NgZone);
const nanoseconds = await timeOf(async () => (hasZone ? zone.run(sendBatch) : sendBatch()));
checkArrivals(batches, listeners);
console.log(nanoseconds / BATCH);
TestBed.resetTestingModule();
