import { type CastState, INITIAL_STATE, merge } from './cast-state';

const KEY = 'rx-jeve-playground';

/** The state that a tab saved last, or else the initial one. */
export function load(): CastState {
  try {
    return merge(INITIAL_STATE, JSON.parse(localStorage.getItem(KEY) ?? '{}') as Partial<CastState>);
  } catch (error) {
    console.warn('The playground could not read its saved listeners.', error);
    return INITIAL_STATE;
  }
}

/** Saves the state for the tabs that open later. */
export function save(state: CastState): void {
  try {
    localStorage.setItem(KEY, JSON.stringify(state));
  } catch (error) {
    console.warn('The playground could not save its listeners.', error);
  }
}
