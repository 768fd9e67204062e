import type { IncomingMessage, ServerResponse } from 'node:http';

const books = ['Dune', 'Emma', 'Ulysses'].map((title, id) => ({ id, title, starred: false }));

/** Stands in for a back end. It refuses to star the last book, and fails to search for "?". */
export function api(request: IncomingMessage, response: ServerResponse, next: () => void) {
  const { pathname, searchParams } = new URL(request.url!, 'http://localhost');
  if (!pathname.startsWith('/api/')) return next();
  const text = (searchParams.get('q') ?? '').toLowerCase();
  const fails = pathname === '/api/books/2/star' || text === '?';
  const found = books.filter(({ title }) => title.toLowerCase().includes(text));
  setTimeout(() => response.writeHead(fails ? 500 : 200).end(JSON.stringify(found)), 200);
}
