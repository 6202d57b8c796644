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
    async put(ref, value) {
      // A buffer is sent as it is, and Postgres reads it as UTF-8 text.
      const values = [...parseRef(ref), encodeRecord(value)];
      const insert = `insert into skillchain.records (scope, name, data) values ($1, $2, $3)
        on conflict do nothing returning name`;
      for (;;) {
        const stored = (await database.query(insert, values)).length > 0 ? value : await get(ref);
        if (stored !== undefined) return stored;
      }
    },
  };
}
