import { execFileSync } from 'node:child_process';
import { expect } from 'chai';
import { root } from '../../scripts/packing.js';

describe('the core', () => {
  it('works where there is no WeakRef and no process', () => {
    const program = `
      const { deepStrictEqual } = await import('node:assert');
      await import('rxjs');
      const { log } = console;
      delete globalThis.WeakRef;
      delete globalThis.process;
      const { EventProvider, eventType } = await import('rx-jeve');
      const [events, ping] = [EventProvider.createDefault(), eventType('ping')];
      events.on(ping, function once(event) {
        event.stopNotifying(once);
        deepStrictEqual(event, ping());
        log('told');
      });
      events.dispatch(ping());
      events.dispatch(ping());`;
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd: root });
    expect(String(output)).to.equal('told\n');
  });
});
