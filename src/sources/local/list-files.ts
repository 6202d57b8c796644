import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { isDocumentName } from '../documents/read-document.ts';
import { describeFailure, isLeftOut, type Root } from './roots.ts';

/** Documents that a person would expect to be searched, so their absence has to be explained. */
const UNSUPPORTED = /\.(?:doc|od[tsp]|rtf|pptx?|xlsx?|epub|mobi|djvu|pages|numbers)$/i;

/** Paths are relative to the root; a root that is a file has the path ''. */
export interface Listing {
  files: string[];
  links: { path: string; target: string }[];
  skipped: { path: string; reason: string }[];
}

/** Symbolic links are listed and not followed: a target within the roots is found by itself. */
export async function listFiles(root: Root, signal: AbortSignal): Promise<Listing> {
  const listing: Listing = { files: root.isFile ? [''] : [], links: [], skipped: [] };
  const folders = root.isFile ? [] : [''];
  for (const folder of folders) {
    signal.throwIfAborted();
    const skip = (path: string, error: unknown): never[] => {
      listing.skipped.push({ path, reason: describeFailure(error) });
      return [];
    };
    const entries = await readdir(join(root.realPath, folder), { withFileTypes: true }).catch(
      (error) => skip(folder, error),
    );
    for (const entry of entries) {
      const path = join(folder, entry.name);
      const realPath = join(root.realPath, path);
      if (isLeftOut(entry.name) || root.excluded.includes(realPath)) continue;
      if (entry.isDirectory()) {
        folders.push(path);
      } else if (entry.isSymbolicLink()) {
        try {
          const target = await realpath(realPath);
          const matters = isDocumentName(entry.name) || (await stat(target)).isDirectory();
          if (matters) listing.links.push({ path, target });
        } catch (error) {
          skip(path, error);
        }
      } else if (isDocumentName(entry.name)) {
        listing.files.push(path);
      } else if (UNSUPPORTED.test(entry.name)) {
        const reason = 'its format is not supported; save it as PDF, DOCX, CSV or text';
        listing.skipped.push({ path, reason });
      }
    }
  }
  return listing;
}
