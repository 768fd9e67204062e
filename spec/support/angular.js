import '@angular/compiler';
import {
  ApplicationRef,
  ChangeDetectionStrategy,
  Component,
  createEnvironmentInjector,
  EnvironmentInjector,
  ErrorHandler,
  provideZonelessChangeDetection,
} from '@angular/core';
import { TestBed } from '@angular/core/testing';
import { BrowserTestingModule, platformBrowserTesting } from '@angular/platform-browser/testing';
import { Window } from 'happy-dom';
import { EVENT_PROVIDER } from 'rx-jeve/angular';

let components = 0;

/** Gives the enclosing suite a DOM and a fresh TestBed for each spec. */
export function useTestBed() {
  before(() => {
    const window = new Window();
    Object.assign(globalThis, { document: window.document, Node: window.Node });
    TestBed.initTestEnvironment(BrowserTestingModule, platformBrowserTesting());
  });
  afterEach(() => TestBed.resetTestingModule());
  after(() => {
    TestBed.resetTestEnvironment();
    delete globalThis.document;
    delete globalThis.Node;
  });
}

/** Configures the application. What its ErrorHandler hears collects in `errors`. */
export function application(...providers) {
  const errors = [];
  // It is the default only from Angular 21 on.
  const mode = 'Zone' in globalThis ? [] : provideZonelessChangeDetection();
  TestBed.configureTestingModule({
    providers: [
      mode,
      { provide: ErrorHandler, useValue: { handleError: (error) => errors.push(error) } },
      ...providers,
    ],
    rethrowApplicationErrors: false,
  });
  return { errors, events: TestBed.inject(EVENT_PROVIDER), app: TestBed.inject(ApplicationRef) };
}

/** An injector below the application's, as a lazy route has. */
export const route = (...providers) => createEnvironmentInjector(providers, TestBed.inject(EnvironmentInjector));

/** An OnPush component that shows its plain field `text`. `construct` runs in its injection context. */
export function component(construct, metadata) {
  const selector = `spec-${components++}`;
  const type = class {
    text = 'nothing';
    constructor() {
      construct(this);
    }
  };
  const defaults = { selector, template: '{{ text }}', changeDetection: ChangeDetectionStrategy.OnPush };
  return Object.assign(Component({ ...defaults, ...metadata })(type), { selector });
}

/** Renders a component under automatic change detection. */
export async function render(type) {
  const fixture = TestBed.createComponent(type);
  fixture.autoDetectChanges();
  await fixture.whenStable();
  return Object.assign(fixture, { text: () => fixture.nativeElement.textContent });
}
