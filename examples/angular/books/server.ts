import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import {
  AngularNodeAppEngine,
  createNodeRequestHandler,
  isMainModule,
  writeResponseToNodeResponse,
} from '@angular/ssr/node';
import { api } from './api';

const engine = new AngularNodeAppEngine();

async function serveApplication(request: IncomingMessage, response: ServerResponse) {
  if (/^\/[\w-]+\.js$/.test(request.url!)) {
    const script = await readFile(new URL(`../browser${request.url}`, import.meta.url));
    return void response.writeHead(200, { 'content-type': 'text/javascript' }).end(script);
  }
  const page = await engine.handle(request);
  await writeResponseToNodeResponse(page ?? new Response(null, { status: 404 }), response);
}

export const reqHandler = createNodeRequestHandler((request: IncomingMessage, response: ServerResponse) =>
  api(request, response, () => serveApplication(request, response).catch((error) => response.destroy(error))),
);

if (isMainModule(import.meta.url)) createServer(reqHandler).listen(4000, '127.0.0.1');
