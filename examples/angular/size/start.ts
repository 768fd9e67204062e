import { provideHttpClient } from '@angular/common/http';
import type { Type } from '@angular/core';
import { bootstrapApplication } from '@angular/platform-browser';
import { provideRouter } from '@angular/router';

export const start = (root: Type<unknown>) =>
  bootstrapApplication(root, { providers: [provideRouter([]), provideHttpClient()] });
