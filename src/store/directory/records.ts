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

  /** False if the name was taken. */
  async function publish(file: string, data: Buffer): Promise<boolean> {
    const staged = join(dirname(file), `${randomUUID()}.tmp`);
    try {
      await allDone([prepareScope(dirname(file)), writeNewFile(staged, data, PRIVATE_FILE)]);
      return succeeds(['EEXIST'], () => fs.linkSync(staged, file));
    } finally {
      removeIfPresent(staged);
    }
  }

  return {
    get: (ref) => guard(() => read(refFile(root, ref, 'json'))),
    put: (ref, value) =>
      guard(async () => {
        const file = refFile(root, ref, 'json');
        const data = encodeRecord(value);
        for (;;) {
          const won = await publish(file, data);
          // A loser flushes too: the winner may have died before it could.
          await syncFolder(dirname(file));
          const stored = won ? value : await read(file);
          if (stored !== undefined) return stored;
        }
      }),
  };
}
