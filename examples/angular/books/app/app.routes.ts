import { inject } from '@angular/core';
import { type CanActivateFn, Router, type Routes } from '@angular/router';
import { dispatchSettled } from 'rx-jeve';
import { EVENT_PROVIDER } from 'rx-jeve/angular';
import { shelf } from './events';
import { Search } from './search';
import { ShelfPage } from './shelf-page';

const shelfIsLoaded: CanActivateFn = async () => {
  const home = inject(Router).parseUrl('/');
  const { ok, answers } = await dispatchSettled(inject(EVENT_PROVIDER), shelf.wanted());
  return (ok && answers.some(shelf.loaded.match)) || home;
};

export const routes: Routes = [
  { path: '', component: Search },
  { path: 'shelf', component: ShelfPage, canActivate: [shelfIsLoaded] },
  { path: 'notes', loadChildren: () => import('./notes.routes') },
];
