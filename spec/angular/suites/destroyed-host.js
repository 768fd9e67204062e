import { expect } from 'chai';
import { dispatchSettled, eventType, request } from 'rx-jeve';
import { EVENT_PROVIDER, pipeFrom, provideEventBus, respondTo } from 'rx-jeve/angular';
import { asapScheduler, delay, firstValueFrom, map, of, pipe, queueScheduler, Subject } from 'rxjs';
import { application, component, render } from '../../support/angular.js';
import { until } from '../../support/bridge/contract.js';
import { inFullBuild, record, sleep } from '../../support/fixtures.js';

const [confirmed, closed, saved] = ['confirmed', 'closed', 'saved'].map((name) => eventType(name));
const list = () => [closed(), saved('draft')];

const RESPONDERS = {
  'at once': () => respondTo(confirmed, list),
  'with once': () => respondTo(confirmed, list, { once: true }),
  'by a promise': () => respondTo(confirmed, async () => list()),
  'by an Observable': () => respondTo(confirmed, () => of(list()).pipe(delay(1))),
  'one by one, at once': () => respondTo(confirmed, () => of(...list())),
  'from a pipeline': () => pipeFrom(confirmed, map(list)),
};

/** Answers whose first destroys the component that gave them. The suite runs with and without zone.js. */
export function destroyedHostSuite(...mode) {
  it("warns of an answer that is lost with the host's own bus, and is not ok", async () => {
    const { events } = application(...mode);
    const dialog = await render(component(RESPONDERS['at once'], { providers: [provideEventBus({ bubble: true })] }));
    events.on(closed, () => dialog.destroy());
    const [warnings, original] = [[], console.warn];
    console.warn = (...args) => warnings.push(args.join(' '));
    const settling = dispatchSettled(dialog.debugElement.injector.get(EVENT_PROVIDER), confirmed());
    console.warn = original;
    expect((await settling).ok).to.equal(false);
    expect(warnings.map((text) => /answer saved .* is dropped/.test(text))).to.deep.equal(inFullBuild([true], []));
  });

  for (const [bus, scheduler] of Object.entries({
    synchronous: undefined,
    queue: queueScheduler,
    asap: asapScheduler,
  })) {
    async function openDialog(construct) {
      const { events, errors } = application(...mode, provideEventBus({ scheduler }));
      const heard = record(events.observe([closed, saved]), ({ type }) => type);
      const dialog = await render(component(construct));
      events.on(closed, () => dialog.destroy());
      return { events, errors, heard };
    }

    describe(`a list whose first event destroys the host, on the ${bus} bus`, () => {
      for (const [how, construct] of Object.entries(RESPONDERS)) {
        it(`is delivered whole, also to a request, if it is answered ${how}`, async () => {
          const { events, heard } = await openDialog(construct);
          expect(await firstValueFrom(request(events, confirmed(), saved))).to.equal('draft');
          expect(heard).to.deep.equal(['closed', 'saved']);
          expect(events.listenerCount(confirmed)).to.equal(0);
          await events.whenIdle();
        });
      }

      it('is delivered whole if a pipeline emits it later', async () => {
        const { events, heard } = await openDialog(() => pipeFrom(confirmed, pipe(delay(1), map(list))));
        events.dispatch(confirmed());
        await until(() => heard.length === 2);
        expect(heard).to.deep.equal(['closed', 'saved']);
      });

      it('leaves the dispatch ok if the work had ended', async () => {
        const { events } = await openDialog(RESPONDERS['by a promise']);
        expect((await dispatchSettled(events, confirmed())).ok).to.equal(true);
      });

      it('cancels work that had not ended, which answers no more', async () => {
        const work = new Subject();
        const { events, heard, errors } = await openDialog(() =>
          respondTo(
            confirmed,
            (_, signal) => (signal.addEventListener('abort', () => (work.next(saved()), work.error('late'))), work),
          ),
        );
        const settling = dispatchSettled(events, confirmed());
        await sleep();
        work.next(list());
        const { notifications, answers } = await settling;
        expect(notifications[0].outcome).to.equal('cancelled');
        expect(answers).to.deep.equal(list());
        expect(heard).to.deep.equal(['closed', 'saved']);
        expect(errors).to.deep.equal([]);
      });
    });
  }
}
