import fs from 'node:fs';
import { inspect } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { runSql, startPostgres } from '../support/postgres.ts';
import { append, follow, newOptions, open, PATIENTLY, range } from './helpers.ts';

let postgres: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  postgres = await startPostgres();
});
afterAll(() => postgres.stop());

const fresh = async () => newOptions(await postgres.createDatabase());

test('a crash of Postgres is `unavailable`, loses no write, and followers go on', async () => {
  const options = await fresh();
  const store = await open(options);
  const { entries } = follow(store, 'run/live');
  await store.notes.write(append('a', 'once'));
  await store.put('run/step', 1);
  await store.append('run/live', 'before');
  await expect.poll(() => entries, PATIENTLY).toEqual(['before']);

  await postgres.restart({
    crash: true,
    async whileDown() {
      await expect(store.put('run/other', 1)).rejects.toMatchObject({ kind: 'unavailable' });
      await expect(open(options)).rejects.toMatchObject({ kind: 'unavailable' });
    },
  });

  await expect.poll(() => store.get('run/step'), PATIENTLY).toBe(1);
  await store.notes.write(append('a', 'once'));
  expect(await store.notes.read('log.md')).toBe('once');
  expect(fs.existsSync(options.notesFolder)).toBe(false);
  await store.append('run/live', 'after');
  await expect.poll(() => entries, PATIENTLY).toEqual(['before', 'after']);
  const listeners = "select from pg_stat_activity where query like 'listen %'";
  await expect.poll(() => runSql(options.location, listeners), PATIENTLY).toHaveLength(1);
});

test('many connections migrate an empty database at once', async () => {
  const options = await fresh();
  const stores = await Promise.all(range(12).map(() => open(options)));
  expect(new Set(stores.map(({ id }) => id)).size).toBe(1);
});

test('a damaged row, a dropped table and a newer schema are each named', async () => {
  const options = await fresh();
  const store = await open(options);
  await store.put('run/step', 'good');
  await runSql(
    options.location,
    `update skillchain.records set data = replace(data, 'good', 'gold');
     drop table skillchain.notes; update skillchain.store set version = 99`,
  );
  await expect(store.get('run/step')).rejects.toMatchObject({ kind: 'corrupt' });
  await expect(store.notes.list()).rejects.toMatchObject({ kind: 'missing' });
  await expect(open(options)).rejects.toMatchObject({ kind: 'version' });
});

test('no message shows the password', async () => {
  const { password, host } = new URL(postgres.url);
  expect((await open(newOptions(postgres.url))).location).toBe(
    `postgres://postgres@${host}/postgres`,
  );
  for (const [url, kind] of [
    [`postgresql://postgres:${password}-wrong@${host}/postgres`, 'denied'],
    [`postgres://postgres:${password}@${host}/absent`, 'missing'],
    [`postgres://postgres@${host}/absent?password=${password}`, 'missing'],
    [`postgres://localhost:1/${password}@${host}/postgres`, 'denied'],
    [`postgres://postgres:${password}@127.0.0.1:port/postgres`, 'denied'],
  ]) {
    const error = await open(newOptions(url)).catch((failure) => failure);
    expect(error).toMatchObject({ kind, message: expect.stringContaining('SKILLCHAIN_STORE') });
    expect(inspect(error)).not.toContain(password);
  }
});
