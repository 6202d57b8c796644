import type pg from 'pg';
import type { Database } from './database.ts';
import { LOG_CHANNEL } from './migrations.ts';

const RECONNECT_MS = 250;

export interface LogListener {
  /** Calls `wake` whenever the log may have grown. Returns a function that ends this. */
  subscribe(ref: string, wake: () => void): () => void;
  close(): Promise<void>;
}

/** One connection listens for all followers, from the first until the store is closed. */
export function createLogListener(database: Database): LogListener {
  const followers = new Map<string, Set<() => void>>();
  let current: pg.Client | undefined;
  let closed = false;

  function notify(ref: string): void {
    for (const wake of followers.get(ref) ?? []) wake();
  }

  function listen(): void {
    if (current || closed || followers.size === 0) return;
    const client = database.client();
    current = client;
    const lost = (): void => {
      if (current !== client) return;
      current = undefined;
      client.end().catch(() => {});
      setTimeout(listen, RECONNECT_MS).unref();
    };
    client.on('error', lost).on('end', lost);
    client.on('notification', ({ payload = '' }) => notify(payload));
    client
      .connect()
      .then(() => client.query(`listen ${LOG_CHANNEL}`))
      // Entries may have come while nobody was listening.
      .then(() => [...followers.keys()].forEach(notify), lost);
  }

  return {
    subscribe(ref, wake) {
      const wakes = followers.get(ref) ?? new Set();
      followers.set(ref, wakes.add(wake));
      listen();
      return () => {
        wakes.delete(wake);
        if (wakes.size === 0) followers.delete(ref);
      };
    },
    async close() {
      closed = true;
      await current?.end();
    },
  };
}
