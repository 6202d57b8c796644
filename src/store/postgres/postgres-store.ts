import type { Store } from '../../core/store.ts';
import { checkScope } from '../ref.ts';
import { connectDatabase } from './database.ts';
import { createLogListener } from './log-listener.ts';
import { postgresLogs } from './logs.ts';
import { migrate } from './migrations.ts';
import { postgresNotes } from './notes.ts';
import { postgresRecords } from './records.ts';
import { postgresValues } from './values.ts';

export async function openPostgresStore(url: string, notesFolder: string): Promise<Store> {
  const database = connectDatabase(url);
  const id = await migrate(database).catch(async (error: unknown) => {
    await database.close();
    throw error;
  });
  const listener = createLogListener(database);
  const closing = new AbortController();

  return {
    id,
    location: database.location,
    notes: postgresNotes(database, notesFolder),
    memory: postgresValues(database, 'memory'),
    schedules: postgresValues(database, 'schedules'),
    ...postgresRecords(database),
    ...postgresLogs(database, listener, closing.signal),

    scopes: () =>
      database.query(
        `select scope, sum(bytes)::float8 as bytes, max(modified_at) as "modifiedAt" from (
           select scope, octet_length(data) as bytes, modified_at from skillchain.records
           union all select scope, octet_length(data), modified_at from skillchain.logs
           union all select scope, pg_column_size(writes), modified_at from skillchain.writes
         ) stored group by scope order by scope`,
      ),

    async deleteScope(scope) {
      await database.query(
        `with records as (delete from skillchain.records where scope = $1),
           logs as (delete from skillchain.logs where scope = $1)
         delete from skillchain.writes where scope = $1`,
        [checkScope(scope)],
      );
    },

    async close() {
      closing.abort();
      await Promise.all([listener.close(), database.close()]);
    },
  };
}
