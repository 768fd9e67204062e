import { bootstrapApplication } from '@angular/platform-browser';
import { App } from './app/app';
import { config } from './mode';

bootstrapApplication(App, config).catch((error) => console.error(error));
