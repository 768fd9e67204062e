import { type ApplicationConfig, provideZoneChangeDetection, provideZonelessChangeDetection } from '@angular/core';
import {
  provideRouter,
  type Routes,
  withComponentInputBinding,
  withExperimentalAutoCleanupInjectors,
} from '@angular/router';
import { provideEventBus } from 'rx-jeve/angular';
import { fired, signedOut } from './events';
import { Playground } from './playground';
import { TIMINGS } from './timings';

const routes: Routes = [
  ...TIMINGS.map(({ path, when, scheduler }) => ({
    path,
    component: Playground,
    data: { when },
    // The timeline shows the failures. Without a callback they would go to ErrorHandler, and so to the console.
    providers: [provideEventBus({ scheduler, inherit: [fired, signedOut], exceptionCallback: () => {} })],
  })),
  { path: '**', redirectTo: 'synchronous' },
];

/** Only the `zone` build configuration loads zone.js. */
export const usesZone = 'Zone' in globalThis;

export const config: ApplicationConfig = {
  providers: [
    usesZone ? provideZoneChangeDetection() : provideZonelessChangeDetection(),
    provideRouter(routes, withComponentInputBinding(), withExperimentalAutoCleanupInjectors()),
  ],
};
