import { provideHttpClient, withFetch } from '@angular/common/http';
import type { ApplicationConfig } from '@angular/core';
import { provideClientHydration, withEventReplay } from '@angular/platform-browser';
import { provideRouter } from '@angular/router';
import { provideListeners } from 'rx-jeve/angular';
import { routes } from './app.routes';
import { Session } from './session';
import { Shelf } from './shelf';
import { Usage } from './usage';

export const appConfig: ApplicationConfig = {
  providers: [
    provideListeners(Shelf, Session, Usage),
    provideRouter(routes),
    provideHttpClient(withFetch()),
    provideClientHydration(withEventReplay()),
  ],
};
