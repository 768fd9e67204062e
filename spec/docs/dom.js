import { Window } from 'happy-dom';

const window = new Window();
Object.assign(globalThis, { window, document: window.document, Node: window.Node });
globalThis.navigator ??= window.navigator;
