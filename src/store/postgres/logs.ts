import { StoreError } from '../../core/errors.ts';
import type { Json } from '../../core/json.ts';
import type { Store } from '../../core/store.ts';
import { createQueue } from '../queue.ts';
import { damaged } from '../record.ts';
import { parseRef } from '../ref.ts';
import type { Database } from './database.ts';
import type { LogListener } from './log-listener.ts';

/** Followers also look this often unasked, since some connection poolers drop notifications. */
const POLL_MS = 1000;

export function postgresLogs(
  database: Database,
  listener: LogListener,
  closed: AbortSignal,
): Pick<Store, 'append' | 'readLog' | 'followLog'> {
  const queue = createQueue();

  async function readAfter(ref: string, after: string): Promise<{ at: string; entry: Json }[]> {
    const rows = await database.query<{ position: string; data: string }>(
      `select position, data from skillchain.logs
       where scope = $1 and name = $2 and position > $3 order by position`,
      [...parseRef(ref), after],
    );
    try {
      return rows.map(({ position, data }) => ({ at: position, entry: JSON.parse(data) }));
    } catch {
      throw damaged(`The log ${ref} in ${database.location}`);
    }
  }

  return {
    async append(ref, entry) {
      const values = [...parseRef(ref), JSON.stringify(entry)];
      await queue(ref, () => database.query('select skillchain.append_log($1, $2, $3)', values));
    },

    readLog: async (ref) => (await readAfter(ref, '0')).map(({ entry }) => entry),

    async *followLog(ref, signal) {
      let position = '0';
      let wake = (): void => {};
      const onChange = (): void => wake();
      const unsubscribe = listener.subscribe(ref, onChange);
      const timer = setInterval(onChange, POLL_MS);
      signal.addEventListener('abort', onChange);
      try {
        while (!signal.aborted && !closed.aborted) {
          // Armed before the read, so that a change during it is not missed.
          const changed = new Promise<void>((resolve) => {
            wake = resolve;
          });
          for (const { at, entry } of await readAfter(ref, position).catch(waitOutOutage)) {
            if (signal.aborted) return;
            position = at;
            yield entry;
          }
          await changed;
        }
      } finally {
        signal.removeEventListener('abort', onChange);
        clearInterval(timer);
        unsubscribe();
      }
    },
  };
}

function waitOutOutage(error: unknown): never[] {
  if (error instanceof StoreError && error.kind === 'unavailable') return [];
  throw error;
}
