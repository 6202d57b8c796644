import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { dirname, join } from 'node:path';
import type { Json } from '../../core/json.ts';
import type { Store } from '../../core/store.ts';
import {
  allDone,
  type Guard,
  PRIVATE_FILE,
  readIfPresent,
  removeIfPresent,
  succeeds,
  syncFolder,
  writeNewFile,
} from '../files.ts';
import { decodeRecord, encodeRecord } from '../record.ts';
import { ensureFolder, refFile } from './layout.ts';

const MAX_REMEMBERED_SCOPES = 10_000;

interface Pending {
  file: string;
  staged: string;
  data: Buffer;
}

export function directoryRecords(root: string, guard: Guard): Pick<Store, 'get' | 'put'> {
  /** Scope folders whose own name is known to be on disk. */
  const flushed = new Set<string>();

  async function read(file: string): Promise<Json | undefined> {
    const data = await readIfPresent(file);
    return data && decodeRecord(data, `The record ${file}`);
  }

  async function prepareScope(folder: string): Promise<void> {
    if (!ensureFolder(folder) && flushed.has(folder)) return;
    await syncFolder(dirname(folder));
    if (flushed.size >= MAX_REMEMBERED_SCOPES) flushed.clear();
    flushed.add(folder);
  }

  function pending(ref: string, value: Json): Pending {
    const file = refFile(root, ref, 'json');
    return { file, staged: join(dirname(file), `${randomUUID()}.tmp`), data: encodeRecord(value) };
  }

  /** Two waits for the disk: all contents side by side, then the folder's names. */
  async function publish(record: Pending, dependencies: Pending[]): Promise<boolean> {
    const home = dirname(record.file);
    const others = new Set(dependencies.map(({ file }) => dirname(file)));
    others.delete(home);
    const absent = dependencies.filter(({ file }) => !fs.existsSync(file));
    const writes = [...absent, record];
    try {
      await allDone([
        ...[home, ...others].map(prepareScope),
        ...writes.map(({ staged, data }) => writeNewFile(staged, data, PRIVATE_FILE)),
      ]);
      for (const { staged, file } of absent) fs.renameSync(staged, file);
      // Within one folder the file system's journal keeps the order of names.
      await allDone([...others].map(syncFolder));
      return succeeds(['EEXIST'], () => fs.linkSync(record.staged, record.file));
    } catch (error) {
      for (const { staged } of absent) removeIfPresent(staged);
      throw error;
    } finally {
      removeIfPresent(record.staged);
    }
  }

  return {
    get: (ref) => guard(() => read(refFile(root, ref, 'json'))),
    put: (ref, value, dependencies = []) =>
      guard(async () => {
        const record = pending(ref, value);
        const needed = dependencies.map((other) => pending(other.ref, other.value));
        for (;;) {
          const won = await publish(record, needed);
          // A loser flushes too: the winner may have died before it could.
          await syncFolder(dirname(record.file));
          const stored = won ? value : await read(record.file);
          if (stored !== undefined) return stored;
        }
      }),
  };
}
