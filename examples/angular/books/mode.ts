import { mergeApplicationConfig, provideZoneChangeDetection } from '@angular/core';
import { appConfig } from './app/app.config';

/** Only the `zone` build configuration loads zone.js. */
export const config = mergeApplicationConfig(appConfig, {
  providers: 'Zone' in globalThis ? [provideZoneChangeDetection()] : [],
});
