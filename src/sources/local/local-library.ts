import { stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { LRUCache } from 'lru-cache';
import { codeOf, ToolError } from '../../core/errors.ts';
import { bagOf, bm25 } from '../../core/language/bm25.ts';
import { withoutMarkup } from '../../core/language/markdown.ts';
import { bestPassage } from '../../core/language/passage.ts';
import { termsOf } from '../../core/language/terms.ts';
import type { SearchHit, SourceDocument } from '../../core/sources.ts';
import { oneLine } from '../../core/text.ts';
import type { DocumentText } from '../documents/document.ts';
import type { IndexEntry } from './index-cache.ts';
import { locate } from './locate.ts';
import { readLocalFile, stampOf } from './read-local-file.ts';
import { RootIndex, reasonOf } from './root-index.ts';
import { localLabel, openRoots, pathWithin, type Root } from './roots.ts';
import { countIn, slicesOf } from './term-table.ts';

export { localLabel };

const MAX_OPEN_INDEXES = 64;
const MAX_KEPT_CHARACTERS = 32_000_000;
const MAX_SNIPPET_BYTES = 900;

export interface LocalSearch {
  results: SearchHit[];
  /** `path` is a label, as in `docs/scan.pdf`; `reason` is a clause, as in "it is empty". */
  skipped: { path: string; reason: string }[];
}

/** Roots are absolute paths of files or folders. Both methods throw `ToolError`. */
export interface LocalLibrary {
  search(
    roots: string[],
    query: string,
    maxResults: number,
    signal: AbortSignal,
  ): Promise<LocalSearch>;
  /** `reference` is a `file:` URL, or a path: absolute, from a root or from a root's parent. */
  read(roots: string[], reference: string, signal: AbortSignal): Promise<SourceDocument>;
}

export interface LocalLibraryOptions {
  cacheFolder: string;
  /** Absolute folders that are left out, unless a root is one of them or lies within one. */
  exclude: string[];
}

export function createLocalLibrary({ cacheFolder, exclude }: LocalLibraryOptions): LocalLibrary {
  const indexes = new LRUCache<string, RootIndex>({ max: MAX_OPEN_INDEXES });
  const texts = new LRUCache<string, DocumentText>({
    maxSize: MAX_KEPT_CHARACTERS,
    sizeCalculation: ({ text }) => text.length + 1000,
  });

  function indexOf(root: Root): RootIndex {
    const key = JSON.stringify(root);
    const index = indexes.get(key) ?? new RootIndex(root, cacheFolder);
    indexes.set(key, index);
    return index;
  }

  async function textOf(realPath: string, signal: AbortSignal): Promise<DocumentText> {
    const stats = await stat(realPath);
    const key = `${stampOf(stats)} ${realPath}`;
    const document =
      texts.get(key) ??
      (await readLocalFile({ realPath, name: basename(realPath), stats }, signal));
    texts.set(key, document);
    return document;
  }

  return {
    async search(paths, query, maxResults, signal) {
      const roots = await openRoots(paths, exclude);
      const documents = new Map<string, Candidate>();
      const reasons = new Map<string, string>();
      for (const root of roots) {
        const { entries, links, skipped } = await indexOf(root).refresh(signal);
        for (const entry of entries) {
          const realPath = join(root.realPath, entry.path);
          const path = join(root.path, entry.path);
          if (!documents.has(realPath)) documents.set(realPath, { ...entry, path, realPath });
        }
        for (const { path, reason } of skipped) reasons.set(join(root.path, path), reason);
        for (const { path } of links.filter(({ target }) => !pathWithin(roots, target))) {
          reasons.set(join(root.path, path), 'it is a link that leads out of the sources');
        }
      }

      const results: SearchHit[] = [];
      for (const { path, realPath } of rank([...documents.values()], query)) {
        if (results.length >= maxResults) break;
        try {
          const { title, text } = await textOf(realPath, signal);
          results.push({ url: urlOf(path), title, snippet: await snippetOf(text, query) });
        } catch (error) {
          reasons.set(path, reasonOf(error));
        }
        signal.throwIfAborted();
      }
      const skipped = [...reasons]
        .map(([path, reason]) => ({ path: localLabel(paths, urlOf(path)) ?? path, reason }))
        .sort(byPath);
      return { results, skipped };
    },

    async read(paths, reference, signal) {
      signal.throwIfAborted();
      const { path, realPath } = await locate(await openRoots(paths, exclude), reference);
      const url = urlOf(path);
      try {
        const aliases = /^file:/i.test(reference) && reference !== url ? [reference] : [];
        return { url, ...(await textOf(realPath, signal)), aliases };
      } catch (error) {
        if (signal.aborted || !codeOf(error)) throw error;
        throw new ToolError(`Cannot read ${oneLine(reference, 300)}: ${reasonOf(error)}.`, {
          hint: 'Use another source.',
        });
      }
    },
  };
}

type Candidate = IndexEntry & { realPath: string };

function urlOf(path: string): string {
  return pathToFileURL(path).href;
}

function byPath(a: { path: string }, b: { path: string }): number {
  return a.path < b.path ? -1 : 1;
}

function rank(documents: Candidate[], query: string): Candidate[] {
  const scores = bm25(
    termsOf(query),
    documents.map(({ table, length }) => ({ length, count: (term) => countIn(table, term) })),
  );
  return documents
    .flatMap((document, index) => (scores[index] ? [{ ...document, score: scores[index] }] : []))
    .sort((a, b) => b.score - a.score || byPath(a, b));
}

/** The best passage, or the opening of a document that matched by its name alone. */
async function snippetOf(text: string, query: string): Promise<string> {
  const passages: string[] = [];
  for (const slice of slicesOf(text)) {
    const passage = bestPassage(slice, query);
    if (passage) passages.push(slice.slice(passage.start, passage.end));
    await setImmediate();
  }
  const scores = bm25(
    termsOf(query),
    passages.map((passage) => bagOf(termsOf(passage))),
  );
  const best = passages[scores.indexOf(Math.max(...scores))] ?? oneLine(text, 300);
  return oneLine(withoutMarkup(best).replace(/(?<=[\p{L}\p{N}])\n\n/u, ': '), MAX_SNIPPET_BYTES);
}
