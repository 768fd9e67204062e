// The likeliest mistakes. Each must draw one error, which is on the «marked» text and says the given words.
import { mkdirSync, writeFileSync } from 'node:fs';
import { expect } from 'chai';
import { root } from '../../scripts/packing.js';
import { findErrors } from '../support/typescript.js';

const PRELUDE = `
import { eventGroup, EventProvider, listenerClass, payload } from 'rx-jeve';
import { listen, pipeFrom, respondTo } from 'rx-jeve/angular';
import { debounceTime, map, of } from 'rxjs';
const events = EventProvider.createDefault();
const search = eventGroup('search', { typed: payload<{ text: string }>(), found: payload<string[]>(), reset: payload() });
const Users = listenerClass<{ added(): void }>('Users');
`;

const EVERYWHERE = [
  ["(search.typed, () => of(), { «concurrency»: 'switchMap' })", '"switchMap"'],
  ["(search.typed, (_, signal) => void signal.aborted, { «concurrency»: 'swich' })", 'Did you mean \'"switch"\''],
  ['(search.typed, «(text: string) => {}»)', "Types of parameters 'text' and 'event' are incompatible"],
  [
    "(search, «(text: string) => {}», { concurrency: 'merge' })",
    "Types of parameters 'text' and 'event' are incompatible",
  ],
  ['(search.typed, (event) => void event.«text»)', "Property 'text' does not exist"],
  ['(search.typed, () => {}, { «onse»: true })', "'onse' does not exist"],
  ["(«'search/typed'», () => {})", 'EventSelection'],
  ['(«search.reset()», () => {})', 'EventSelection'],
];

const WITHOUT_CONCURRENCY = [
  ['(search.typed, () => {}, «{ key: () => 1 }»)', "Property 'concurrency' is missing"],
  [
    '(search.typed, (_: unknown, signal: AbortSignal) => signal, «{ once: true }»)',
    "Property 'concurrency' is missing",
  ],
];

const MISTAKES = [
  ...['events.on', 'listen', 'respondTo'].flatMap((name) => EVERYWHERE.map(([call, words]) => [name + call, words])),
  ...['events.on', 'listen'].flatMap((name) => WITHOUT_CONCURRENCY.map(([call, words]) => [name + call, words])),
  ['respondTo(search.typed, () => «Promise.resolve(true)»)', 'void (await'],
  ['respondTo(search.typed, () => «of({ id: 1 })»)', 'Use map to make an event'],
  ['respondTo(search.typed, ({ payload }) => «payload.text && search.reset()»)', 'cond ? saved() : null'],
  ['respondTo(search.typed, async () => «search.reset»)', 'Call the event type'],
  ['pipeFrom(search.typed, debounceTime(300), «map(() => search.reset())»)', 'pipe(first, second)'],
  ['events.on(search.typed, () => {}, { «filter»: async () => true })', "'Promise<boolean>' is not assignable"],
  ['events.observe(search.typed, «search.found»)', 'observe([a, b])'],
  ['events.observe(search, «search.found»)', 'observe([a, b])'],
  ["events.observe(Users, «'removed'»)", '"added"'],
  ['events.observe(search.typed, { «onse»: true })', "'onse' does not exist"],
  ['events.«on»(search.typed)', 'Expected 2-3 arguments'],
  ['listen(«search.typed»)', 'listen needs a handler'],
  ['listen(Users, «{}»)', "Property 'added' is missing"],
  ['events.on(search.typed, () => {}, { «priority»: 1 })', "Type 'number' is not assignable to type 'undefined'"],
  ["respondTo(search.typed, () => «of(['tea'])»)", "Type 'Observable<string[]>' is not assignable"],
  ['respondTo(search.typed, () => «search.reset»)', 'Answers'],
  ['respondTo(search.typed, () => of(1).pipe(«map(search.found)»))', "'string[]'"],
  ['respondTo(search.typed, () => {}, { «priority»: 1 })', "'priority' does not exist"],
];

describe('the compiler', () => {
  let errors;
  before(function () {
    this.timeout(60000);
    const file = `${root}.cache/mistakes.ts`;
    mkdirSync(`${root}.cache`, { recursive: true });
    writeFileSync(
      file,
      [PRELUDE.replaceAll('\n', ' '), ...MISTAKES.map(([code]) => `${code.replace(/[«»]/g, '')};`)].join('\n'),
    );
    errors = findErrors([file]);
  });

  MISTAKES.forEach(([code, words], index) =>
    it(`points at the mistake in ${code}`, () => {
      const own = errors.filter(({ line }) => line === index + 1);
      expect(own.map(({ text }) => text)).to.deep.equal([/«(.*)»/.exec(code)[1]], own[0]?.message);
      expect(own[0].message).to.include(words).and.not.include("reduced to 'never'");
      if (!words.includes('void')) expect(own[0].message).to.not.include('void (await');
      if (/void|\[a, b\]/.test(words)) expect(own[0].message).to.have.length.below(500, own[0].message);
    }),
  );
});
