import { existsSync, readFileSync, statSync } from 'node:fs';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';
import { chromium } from 'playwright-core';
import puppeteer from 'puppeteer-core';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };

/** Serves a built single-page application on a free port of localhost. */
export async function serve(folder) {
  const server = createServer((request, response) => {
    const asked = join(folder, new URL(request.url, 'http://localhost').pathname);
    const file = statSync(asked, { throwIfNoEntry: false })?.isFile() ? asked : join(folder, 'index.html');
    response
      .writeHead(200, { 'content-type': TYPES[extname(file)], 'access-control-allow-origin': '*' })
      .end(readFileSync(file));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close() };
}

function find(variable, ...names) {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const path = process.env[variable] ?? onPath.find(existsSync);
  if (!path) throw new Error(`No ${names[0]} found: put one on PATH, or set ${variable}`);
  return path;
}

/** Starts the Firefox that FIREFOX_PATH names, or else the first on PATH. Playwright can drive only its own build. */
export const launchFirefox = () =>
  puppeteer.launch({
    browser: 'firefox',
    executablePath: find('FIREFOX_PATH', 'firefox', 'firefox-esr'),
    extraPrefsFirefox: { 'dom.disable_open_during_load': false },
  });

/** Starts the Chromium that CHROMIUM_PATH names, or else the first on PATH. */
export function launch(options) {
  const executablePath = find('CHROMIUM_PATH', 'chromium', 'chromium-browser', 'google-chrome');
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'], ...options });
}
