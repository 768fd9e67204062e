import { eventGroup, payload } from 'rx-jeve';

export interface Book {
  id: number;
  title: string;
  starred: boolean;
}

export const search = eventGroup('search', { typed: payload<string>(), found: payload<Book[]>(), failed: payload() });

export const shelf = eventGroup('shelf', {
  wanted: payload(),
  loaded: payload<Book[]>(),
  failed: payload(),
  starred: payload<number>(),
  starFailed: payload<number>(),
  clearing: payload(),
  cleared: payload(),
});

export const session = eventGroup('session', { active: payload(), expired: payload(), counted: payload<number>() });
