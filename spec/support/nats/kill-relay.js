// Kills the relay of the outbox recipe at the worst moment: its second event is stored, and still in the outbox.
import { PGlite } from '@electric-sql/pglite';

const { query } = PGlite.prototype;
let deletions = 0;

PGlite.prototype.query = function (sql, ...rest) {
  if (sql.startsWith('DELETE') && ++deletions === 2) process.kill(process.pid, 'SIGKILL');
  return query.call(this, sql, ...rest);
};
