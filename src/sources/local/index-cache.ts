import { createHash, randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { z } from 'zod';

/** Raise it when the terms, the text that readers extract, or this format change. */
const VERSION = 1;

const entrySchema = z.object({
  path: z.string(),
  stamp: z.string(),
  table: z.string(),
  length: z.number(),
  /** Why the file could not be read. It is not tried again until it changes. */
  failure: z.string().optional(),
});

export type IndexEntry = z.infer<typeof entrySchema>;

function digest(data: string | Buffer): string {
  return createHash('sha256').update(data).digest('hex');
}

export function cacheFileOf(cacheFolder: string, rootPath: string): string {
  return join(cacheFolder, `${digest(rootPath).slice(0, 32)}.v${VERSION}.index`);
}

/** The file is a checksum line and then JSON. One that is absent or damaged counts as empty. */
export async function loadEntries(file: string): Promise<IndexEntry[]> {
  try {
    const bytes = await readFile(file);
    const body = bytes.subarray(bytes.indexOf('\n') + 1);
    if (!bytes.toString('latin1', 0, 65).startsWith(digest(body))) return [];
    return z.array(entrySchema).parse(JSON.parse(body.toString()));
  } catch {
    return [];
  }
}

/** Never throws: without a cache the next process only has to index again. */
export async function saveEntries(file: string, entries: IndexEntry[]): Promise<void> {
  const temporary = `${file}.${randomUUID()}.tmp`;
  try {
    const body = JSON.stringify(entries);
    await mkdir(dirname(file), { recursive: true });
    await writeFile(temporary, `${digest(body)}\n${body}`, { mode: 0o600 });
    await rename(temporary, file);
  } catch {
    await rm(temporary, { force: true }).catch(() => {});
  }
}
