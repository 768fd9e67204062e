// Usage: host.js <built server>. Serves it on a free port of the loopback address, and sends the parent its URL.
import { createServer } from 'node:http';
import { pathToFileURL } from 'node:url';

const { reqHandler } = await import(pathToFileURL(process.argv[2]));
const server = createServer(reqHandler);
server.listen(0, '127.0.0.1', () => process.send(`http://127.0.0.1:${server.address().port}`));
process.on('disconnect', () => process.exit());
