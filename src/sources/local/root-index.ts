import { stat } from 'node:fs/promises';
import { basename, join, parse } from 'node:path';
import { codeOf, isToolError, messageOf } from '../../core/errors.ts';
import { cacheFileOf, type IndexEntry, loadEntries, saveEntries } from './index-cache.ts';
import { type Listing, listFiles } from './list-files.ts';
import { type LocalFile, readLocalFile, stampOf } from './read-local-file.ts';
import { describeFailure, type Root } from './roots.ts';
import { termTableOf } from './term-table.ts';

const FILES_AT_ONCE = 8;
/** So that a long first build survives a crash. */
const SAVE_INTERVAL_MS = 15_000;

type Contents = Omit<Listing, 'files'> & { entries: IndexEntry[] };

interface Build {
  done: Promise<Contents>;
  controller: AbortController;
  waiting: number;
}

/** The index of one root, brought up to date on each use. */
export class RootIndex {
  readonly #root: Root;
  readonly #cacheFile: string;
  #entries: Map<string, IndexEntry> | undefined;
  #build: Build | undefined;

  constructor(root: Root, cacheFolder: string) {
    this.#root = root;
    this.#cacheFile = cacheFileOf(cacheFolder, root.realPath);
  }

  /** Callers share one build, which stops, keeping what it has read, once all have given up. */
  async refresh(signal: AbortSignal): Promise<Contents> {
    while (this.#build?.controller.signal.aborted) await this.#build.done.catch(() => {});
    signal.throwIfAborted();
    this.#build ??= this.#start();
    const build = this.#build;
    build.waiting++;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        if (--build.waiting === 0) build.controller.abort();
        reject(signal.reason);
      };
      signal.addEventListener('abort', leave, { once: true });
      void build.done
        .then(resolve, reject)
        .finally(() => signal.removeEventListener('abort', leave));
    });
  }

  #start(): Build {
    const controller = new AbortController();
    const done = this.#update(controller.signal).finally(() => {
      this.#build = undefined;
    });
    return { done, controller, waiting: 0 };
  }

  async #update(signal: AbortSignal): Promise<Contents> {
    this.#entries ??= new Map((await loadEntries(this.#cacheFile)).map((e) => [e.path, e]));
    const entries = this.#entries;
    const { files, links, skipped } = await listFiles(this.#root, signal);
    const listed = new Set(files);
    let isUnsaved = false;
    let savedAt = Date.now();
    const save = async (): Promise<void> => {
      if (!isUnsaved) return;
      [isUnsaved, savedAt] = [false, Date.now()];
      await saveEntries(this.#cacheFile, [...entries.values()]);
    };
    for (const path of entries.keys()) if (!listed.has(path)) isUnsaved = entries.delete(path);

    const queue = files.values();
    const work = async (): Promise<void> => {
      for (const path of queue) {
        if (signal.aborted) return;
        try {
          const realPath = join(this.#root.realPath, path);
          const file = { realPath, name: basename(realPath), stats: await stat(realPath) };
          if (entries.get(path)?.stamp === stampOf(file.stats)) continue;
          entries.delete(path);
          entries.set(path, { path, stamp: stampOf(file.stats), ...(await index(file, signal)) });
          isUnsaved = true;
        } catch (error) {
          // Not remembered, since the cause lies outside the file and may pass.
          entries.delete(path);
          skipped.push({ path, reason: reasonOf(error) });
        }
        if (Date.now() - savedAt > SAVE_INTERVAL_MS) await save();
      }
    };
    await Promise.all(Array.from({ length: FILES_AT_ONCE }, work));
    await save();
    signal.throwIfAborted();

    const all = [...entries.values()];
    for (const { path, failure } of all) if (failure) skipped.push({ path, reason: failure });
    return { entries: all.filter(({ failure }) => !failure), links, skipped };
  }
}

async function index(
  file: LocalFile,
  signal: AbortSignal,
): Promise<Omit<IndexEntry, 'path' | 'stamp'>> {
  try {
    const { title, text } = await readLocalFile(file, signal);
    const names = new Set([title, parse(file.name).name.normalize('NFC')]);
    return await termTableOf([...names, text].join('\n'), signal);
  } catch (error) {
    if (!isToolError(error) || error.retryable) throw error;
    return { table: '', length: 0, failure: reasonOf(error) };
  }
}

export function reasonOf(error: unknown): string {
  if (codeOf(error)) return describeFailure(error);
  return messageOf(error).replace(/^Cannot read .*?: |\.$/g, '');
}
