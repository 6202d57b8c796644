import fs from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Json } from '../../core/json.ts';
import type { Store } from '../../core/store.ts';
import { type Guard, ignoring, PRIVATE_FILE, readIfPresent, statIfPresent } from '../files.ts';
import { ensureFolder, refFile } from './layout.ts';

/** Polling needs no watch handles, and works for a file that does not exist yet. */
const POLL_MS = 15;

/**
 * An entry is `\n[json]\n`, added by one write. The brackets keep any part of it from parsing, and
 * the first line feed ends whatever a crash left before it.
 */
export function directoryLogs(
  root: string,
  guard: Guard,
  closed: AbortSignal,
): Pick<Store, 'append' | 'readLog' | 'followLog'> {
  return {
    append: (ref, entry) =>
      guard(() => {
        const file = refFile(root, ref, 'log');
        ensureFolder(dirname(file));
        fs.appendFileSync(file, `\n${JSON.stringify([entry])}\n`, { mode: PRIVATE_FILE });
      }),

    readLog: (ref) =>
      guard(async () => {
        const data = await readIfPresent(refFile(root, ref, 'log'));
        return data ? parseEntries(wholeLines(data)) : [];
      }),

    async *followLog(ref, signal) {
      const readNew = tail(refFile(root, ref, 'log'));
      while (!signal.aborted && !closed.aborted) {
        for (const entry of await guard(readNew)) {
          if (signal.aborted) return;
          yield entry;
        }
        await sleep(POLL_MS);
      }
    },
  };
}

/** A function that returns the entries added since its last call. */
function tail(file: string): () => Json[] {
  let offset = 0;
  return () => {
    const size = statIfPresent(file)?.size ?? 0;
    if (size < offset) offset = 0;
    if (size === offset) return [];
    const descriptor = ignoring(['ENOENT'], () => fs.openSync(file, 'r'));
    if (descriptor === undefined) return [];
    try {
      const data = Buffer.allocUnsafe(size - offset);
      const length = fs.readSync(descriptor, data, 0, data.length, offset);
      const lines = wholeLines(data.subarray(0, length));
      offset += lines.length;
      return parseEntries(lines);
    } finally {
      fs.closeSync(descriptor);
    }
  };
}

function wholeLines(data: Buffer): Buffer {
  return data.subarray(0, data.lastIndexOf('\n') + 1);
}

function parseEntries(lines: Buffer): Json[] {
  return lines
    .toString()
    .split('\n')
    .flatMap((line): Json[] => {
      try {
        return line.startsWith('[') ? JSON.parse(line) : [];
      } catch {
        return [];
      }
    });
}
