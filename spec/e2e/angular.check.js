import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { playground, root } from '../../scripts/packing.js';
import { build, MODES } from './angular-builds.js';
import { launch, serve } from './browser.js';

/** Inside the playground's project, whose packages it uses, and ignored by git. */
const FOLDER = '.angular/faults';

for (const [mode, args] of Object.entries(MODES)) {
  describe(`a production build in Chromium, ${mode}`, () => {
    const complaints = [];
    let browser, site, page;
    before(async () => {
      cpSync(join(root, 'spec/e2e/faults'), join(playground, FOLDER), { recursive: true });
      site = await serve(
        build('faults', `--browser=${FOLDER}/main.ts`, `--ts-config=${FOLDER}/tsconfig.json`, ...args),
      );
      browser = await launch();
      page = await browser.newPage();
      page.on('console', (message) => complaints.push(message.text()));
      page.on('pageerror', (error) => complaints.push(error.message));
      await page.goto(site.url);
      expect(await page.evaluate(() => 'Zone' in globalThis)).to.equal(mode === 'zone.js');
    });
    afterEach(() => expect(complaints.splice(0), 'the console').to.deep.equal([]));
    after(async () => {
      await browser?.close();
      site?.close();
    });

    for (const scheduler of ['none', 'queueScheduler', 'asapScheduler', 'asyncScheduler', 'animationFrameScheduler']) {
      describe(`scheduler ${scheduler}`, () => {
        const check = (name, settings) =>
          page.evaluate((each) => globalThis.check(...each), [name, { scheduler, ...settings }]);

        for (const from of ['ngDoCheck', 'ngAfterViewChecked', 'the template']) {
          it(`ends change detection that dispatches from ${from}`, async () => {
            for (const by of ['listen', 'an async listen', 'on']) {
              expect(await check('dispatchesUntilCalm', { from, by }), by).to.be.within(1, 60);
            }
          });
        }

        it('shows a dispatch from ngOnInit in a view that was checked already', async () => {
          expect(await check('titleAfterInit')).to.equal('from ngOnInit');
        });

        for (const by of ['a listener', 'a promise']) {
          it(`does not tell a component that ${by} has destroyed`, async () => {
            expect(await check('toldAfterDestruction', { by })).to.equal(1);
          });
        }

        it('calls ErrorHandler outside the zone', async () => {
          expect(await check('errorsInZone')).to.deep.equal([false, false]);
        });
      });
    }
  });
}
