import { provideHttpClient } from '@angular/common/http';
import type { EnvironmentProviders, Type } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideRouter } from '@angular/router';

export const start = (root: Type<unknown>, ...providers: EnvironmentProviders[]) =>
  bootstrapApplication(root, { providers: [provideRouter([]), provideHttpClient(), providers] });
