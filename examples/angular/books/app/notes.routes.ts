import { Component, signal } from '@angular/core';
import type { Routes } from '@angular/router';
import { listen, provideEventBus } from 'rx-jeve/angular';
import { session } from './events';

@Component({ template: `<textarea aria-label="Notes" [disabled]="isLocked()"></textarea>` })
export class Notes {
  protected readonly isLocked = signal(false);

  constructor() {
    listen(session.expired, () => this.isLocked.set(true));
  }
}

export default [{ path: '', component: Notes, providers: [provideEventBus({ inherit: session.expired })] }] as Routes;
