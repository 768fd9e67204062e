import { existsSync, readFileSync, statSync } from 'node:fs';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';
import { chromium } from 'playwright-core';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };

/** Serves a built single-page application on a free port of localhost. */
export async function serve(folder) {
  const server = createServer((request, response) => {
    const asked = join(folder, new URL(request.url, 'http://localhost').pathname);
    const file = statSync(asked, { throwIfNoEntry: false })?.isFile() ? asked : join(folder, 'index.html');
    response.writeHead(200, { 'content-type': TYPES[extname(file)] }).end(readFileSync(file));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close() };
}

/** Starts the Chromium that CHROMIUM_PATH names, or else the first on PATH. */
export function launch(options) {
  const names = ['chromium', 'chromium-browser', 'google-chrome'];
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM_PATH ?? onPath.find(existsSync);
  if (!executablePath) throw new Error('No Chromium found: put one on PATH, or set CHROMIUM_PATH');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'], ...options });
}
