import type { Json } from '../../core/json.ts';
import type { Store } from '../../core/store.ts';
import { decodeRecord, encodeRecord } from '../record.ts';
import { parseRef } from '../ref.ts';
import type { Database } from './database.ts';

export function postgresRecords(database: Database): Pick<Store, 'get' | 'put'> {
  async function get(ref: string): Promise<Json | undefined> {
    const [row] = await database.query<{ data: string }>(
      'select data from skillchain.records where scope = $1 and name = $2',
      parseRef(ref),
    );
    return row && decodeRecord(Buffer.from(row.data), `The record ${ref} in ${database.location}`);
  }

  return {
    get,
    async put(ref, value, dependencies = []) {
      // Writers that share rows insert them in one order, so they cannot deadlock.
      const records = [{ ref, value }, ...dependencies].sort(
        (a, b) => Number(a.ref > b.ref) - Number(a.ref < b.ref),
      );
      // A buffer is sent as it is, and Postgres reads it as UTF-8 text.
      const values = records.flatMap((row) => [...parseRef(row.ref), encodeRecord(row.value)]);
      const rows = records.map((_, row) => `($${row * 3 + 1}, $${row * 3 + 2}, $${row * 3 + 3})`);
      const insert = `insert into skillchain.records (scope, name, data) values ${rows.join(', ')}
        on conflict do nothing returning scope || '/' || name as ref`;
      for (;;) {
        const inserted = await database.query<{ ref: string }>(insert, values);
        const stored = inserted.some((row) => row.ref === ref) ? value : await get(ref);
        if (stored !== undefined) return stored;
      }
    },
  };
}
