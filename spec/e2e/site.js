import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from '../../scripts/bundle.js';
import { scratch } from '../../scripts/packing.js';

/** Bundles scripts of `pages/` with the built package, as for a browser. Each gets a page; the first is the index. */
export function buildSite(...names) {
  const folder = scratch();
  names.forEach((name, index) => {
    const page = `<!doctype html><link rel="icon" href="data:,"><body><script type="module" src="/${name}.js"></script>`;
    writeFileSync(
      join(folder, `${name}.js`),
      bundle(`import './spec/e2e/pages/${name}.js';`, { external: [], ignoreAnnotations: true }),
    );
    writeFileSync(join(folder, `${index === 0 ? 'index' : name}.html`), page);
  });
  return folder;
}
